"""Makes a small capture go by in bulk, as only a large one would."""

from analyzer.capture import bulk, files, stream
from analyzer.flnet.engine.bulk import feeder
from analyzer.flnet.engine.bulk.stretch import Stretches


def read_in_bulk(monkeypatch, block_bytes=1 << 16, chunk_bytes=1 << 14, pause=1):
    """Returns a list that gets the number of packets in each stretch."""
    monkeypatch.setattr(files, "BULK_BYTES", 0)
    monkeypatch.setattr(stream, "CHUNK_BYTES", chunk_bytes)
    monkeypatch.setattr(bulk, "BLOCK_BYTES", block_bytes)
    monkeypatch.setattr(bulk, "LEAST_PACKETS", 2)
    monkeypatch.setattr(feeder, "FIRST_PAUSE", pause)
    monkeypatch.setattr(feeder, "WORTH_A_TRY", 1)
    monkeypatch.setattr(feeder, "WORTH_A_MEMBER", 0)
    taken, take = [], Stretches.take

    def counting(self, records, span):
        end, is_odd = take(self, records, span)
        taken.append(end - span.start)
        return end, is_odd

    monkeypatch.setattr(Stretches, "take", counting)
    return taken


def read_one_by_one(monkeypatch):
    monkeypatch.setattr(files, "BULK_BYTES", 1 << 62)
