services:
  helpdesk:
    image: example.com/helpdesk:4
    ports: ["8080:8080"]
