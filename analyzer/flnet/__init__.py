"""FL-net (OPCN-2): its model, rules, engine, checks, views, station and simulator.

It may touch the shared packages and `dissectors`, but no other protocol, job or shell.
"""
