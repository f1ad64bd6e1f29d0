- role: user
  content: From the quay?
- role: assistant
  content: Take the cliff path.
