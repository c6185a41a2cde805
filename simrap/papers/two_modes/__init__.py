"""Units that fail open or closed, such as relays (Yun, Kim and Chattopadhyay)."""
