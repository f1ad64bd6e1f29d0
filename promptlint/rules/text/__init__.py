"""The text family: faults in the words that a reviewer is unlikely to see."""
