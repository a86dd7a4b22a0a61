"""All that knows DeviceNet.

It may touch the shared packages and `dissectors`, but neither FL-net nor jobs and shells.
"""
