name: route
version: 3
model: claude-sonnet-4-6
max_tokens: 2048
template_format: jinja
x-owner: &team walks
metadata: {user_id: *team}
variables:
  stops: {description: The places to pass}
  pace: easy
system:
  - type: text
    text: >
      You plan walks
      at an {{ pace }} pace.
    cache_control: {type: ephemeral}
tools:
  - name: tides
    description: Gives the times of low tide.
    input_schema: {type: object, properties: {town: {type: string}}}
tool_choice: {type: auto}
stop_sequences: ["END"]
messages:
  - role: user
    content: "{% for stop in stops %}{{ loop.index }}. {{ stop }}\n{% endfor %}"
