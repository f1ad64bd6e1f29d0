<<: !include shared/model.yaml
name: walk
version: 2.1.0
template_format: jinja
betas: [context-management-2025-06-27]
variables:
  town: {description: Where the walk starts, example: Quay}
  stops: {default: []}
system: |
  {% include "shared/voice.md" %}
  You plan walks.
messages:
  - !include shared/samples.yaml
  - role: user
    content: |-
      Plan a walk from {{ town }}.
      {% for stop in stops %}Stop at {{ stop }}.
      {% endfor %}
