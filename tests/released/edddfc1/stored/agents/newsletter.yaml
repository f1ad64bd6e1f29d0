# The shop's own layout, read by its own loader.
writer:
  model: claude-3-7-sonnet-20250219
  system_prompt: You write the monthly newsletter of a bicycle shop.
  user_prompt: |
    Announce the spring service offer, which ends on 2027-03-31.
    Send readers to https://example.com/service to book.
