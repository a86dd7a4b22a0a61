"""FL-net (OPCN-2). Only `layers` imports Scapy; the rest are plain decoders, made for volume."""
