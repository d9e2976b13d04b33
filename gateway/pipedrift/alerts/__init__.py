"""Alert state, and notices that reach people."""
