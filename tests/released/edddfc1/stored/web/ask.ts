import Anthropic from "@anthropic-ai/sdk";

const client = new Anthropic();

export class Guide {
  ask(town: string) {
    return client.messages.create({
      model: "claude-3-opus-20240229",
      max_tokens: 500,
      system: "You plan walks. <rules>Keep to the coast.",
      messages: [{ role: "user", content: "Plan a walk from ${town}." }],
    });
  }
}
