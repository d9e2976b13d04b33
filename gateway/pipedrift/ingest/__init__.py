"""From the broker to the journal, and the ack back to the node."""
