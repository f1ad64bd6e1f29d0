model: house-writer
max_tokens: 4096
