"""What the protocols' simulators share: limits, scenario files, faults as options, the observer.

It may touch `analyzer.capture` and `analyzer.model`, and knows no protocol.
"""
