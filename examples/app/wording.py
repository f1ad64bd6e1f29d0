def listing_prompt(name: str, notes: str) -> str:
    return f"""You write the listings of a bicycle shop.
Describe the {name} in three sentences. Always mention its faults.
The mechanic's notes: {notes}"""
