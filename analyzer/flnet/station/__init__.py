"""One FL-net node as a state machine: datagrams and time go in, sends and events come out.

It may import the standard library, `dissectors` and the two models. It touches no socket, clock
or file, and draws no random numbers. `station.Station` says how to drive it.
"""
