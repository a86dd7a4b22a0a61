"""What IP ids prove about frames that the capture may lack. It imports no other tracker."""
