"""The word lists of the meaning check. English is covered best, then the languages below."""


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def _groups(text: str) -> list[list[str]]:
    return [group.split() for group in text.split(",")]


LANGUAGES = {
    "English": _set(
        "the a an and or of to in on at for with from by as is are be been was were it its this "
        "that these those you your they them their we our us i me my he she his her do does did "
        "has have had will would should must can could may might if when where which who whom "
        "what how why than then so but not no any all each every"
    ),
    "German": _set(
        "der die das den dem des ein eine einer einen einem eines und oder von zu zur zum im in an "
        "auf aus bei mit für ist sind bist wird werden du dein deine sie ihr ihre es wenn falls "
        "dass als auch nicht kein keine nur immer stets alle bitte sich nach über sowie dann"
    ),
    "Spanish": _set(
        "el la los las un una unos y o de del al en con por para que es son eres está tu tus su "
        "sus se lo le si como pero más no siempre cada debe debes este esta cuando sin solo"
    ),
    "French": _set(
        "le la les un une des du de et ou à au aux en dans sur avec pour par que qui est sont es "
        "êtes tu vous ton ta tes votre vos son sa ses se ce cette ces si ne pas toujours chaque "
        "l d n s qu il elle"
    ),
    "Portuguese": _set(
        "o a os as um uma e ou de do da dos das em no na com por para que é são você seu sua se "
        "não sempre cada ao como mais"
    ),
    "Italian": _set(
        "il lo la i gli le un una e o di del della in con per che è sono sei tuo tua se non sempre "
        "ogni al come più nel"
    ),
    "Dutch": _set(
        "de het een en of van te in op met voor is zijn je jij bent als niet geen altijd"
    ),
}
"""Each language's commonest words."""

NEGATIONS = _set(
    "not no never none nothing nobody neither nor without avoid avoiding refrain forbidden "
    "prohibited weder noch nicht nie niemals kein keine keinen keiner keinem keinerlei "
    "nichts ohne vermeide "
    "nunca jamás nada ningún ninguna ni sin evita pas jamais aucun aucune rien sans évite évitez "
    "não sem nenhum nenhuma non mai senza niet nooit geen не нельзя никогда без "
    "不 勿 别 禁 没 无"
)
EXCLUSIONS = _set(
    "wait until instead rather than except exclude excluding excluded omit omitting skip skipping "
    "leave leaving ignore ignoring refuse decline withhold holding hold resist break drop remove "
    "hide hidden empty blank lacks lack missing absent unless outside away unchanged untouched "
    "unclear unknown unsure unable unavailable unanswered confidential private secret regardless "
    "otherwise else statt anstatt verzichte lugar lieu"
)
"""Other ways to say `not`, which a rewrite may use in its place."""
KEEPING = _set(
    "keep keeping preserve preserving retain maintain stay stick remain protect reproduce copy "
    "quote let exactly verbatim original refer redirect send direct hand every all reserve limit "
    "save"
)
"""Words with which a rewrite turns a prohibition into a positive instruction."""
ONLY = _set(
    "only just solely exclusively alone nur ausschließlich solo sólo únicamente seulement "
    "uniquement seul seuls seules apenas somente soltanto 只 仅"
)
LIMITING_VERBS = _set("limit limited restrict restricted confine stick strictly")
CONDITIONS = _set("if when whenever where once unless wenn falls si cuando quand lorsque quando")
EXCEPTIONS = _set("unless except außer salvo excepto sauf exceto")
RESTRICTIONS = NEGATIONS | EXCLUSIONS | ONLY | EXCEPTIONS
CONJUNCTIONS = _set("and or then nor unless und oder noch y ni et")
HEDGES = _set(
    "may might optional optionally try aim aiming ideally preferably prefer favor favour possible "
    "consider usually generally normally typically mostly mainly primarily sometimes appropriate "
    "feasible practical needed necessary welcome möglichst idealerweise versuche gerne "
    "posible intenta procura preferiblemente essaie essayez préférence"
)
"""These make an instruction optional."""
PERMISSIONS = _set(
    "nice can may could allowed fine ok okay acceptable permitted free kannst darfst darf puedes "
    "peux pouvez pode puoi"
)

FUNCTION_WORDS = frozenset().union(
    *LANGUAGES.values(),
    NEGATIONS,
    ONLY,
    CONDITIONS,
    LIMITING_VERBS - {"limit"},
    EXCEPTIONS,
    HEDGES,
    PERMISSIONS,
    # Grammar
    _set(
        "about into onto over under up down out off after before between through within inside "
        "back max maximum min minimum there here also too very really even ever still yet "
        "both either other others another "
        "such same own else more most less least many much some anything something everything "
        "someone anyone everyone whatever whether however while because since therefore instead "
        "rather being am u ur etc eg ie e g per via one two three first next finally again like "
        "itself yourself themselves now well along around against upon whose please"
    ),
    # Emphasis and flattery, which a rewrite is asked to remove
    _set(
        "always absolutely definitely extremely super totally completely highly important "
        "importantly critical crucial vital essential mandatory remember note warning sure ensure "
        "careful carefully accurately best greatest amazing awesome brilliant excellent great wait "
        "until award winning shall bit delicate nice wichtig unbedingt importante sempre grateful "
        "lovely appreciate kindly oh okay yeah basically actually honestly stuff somebody anybody "
        "everybody though although context goal procedure faut extra preamble fluff filler waffle "
        "matters serious renowned famous incredible genius expert helpful world class ai assistant "
        "circumstances seriously"
    ),
    # Verbs and nouns that only frame an instruction or its material
    _set(
        "use using used make made keep get gets go goes put take need needs want let give given "
        "gives provide provided following follows below above rules rule instructions guidelines "
        "task job role act work way thing things tags tag text input output reply replies "
        "response responses respond answer answers write return say says said means apply applies"
    ),
)

SYNONYMS = _groups(
    "short brief concise succinct, detailed thorough, simple plain easy, polite courteous, "
    "friendly warm kind nice, user customer client caller person people, child kid children, ask "
    "request, tell inform explain advise, mention discuss bring talk speak raise state, show "
    "display present, pick choose select decide decision, check verify confirm, send refer hand "
    "route direct pass forward escalate transfer, end finish close conclude, start begin open, "
    "invent fabricate guess speculate, suggest recommend propose offer, problem issue bug error "
    "mistake, fix correct repair, change alter modify edit, find look search identify, include "
    "contain add, omit leave skip exclude drop remove, immediately promptly straight right, "
    "exactly verbatim, unsure uncertain unclear doubt torn ambiguous, reveal share disclose, "
    "promise guarantee, reason rationale justification, create generate produce draft, classify "
    "categorize label assign sort, big large, buy purchase, doctor physician, cite quote "
    "reference, message email, format form structure, information info details, document doc, "
    "calculate compute, summarize summary recap, help assist support, wrong incorrect, stay "
    "remain, preserve retain copy reproduce, unchanged unaltered untouched, place insert, rise "
    "increase grow, attempt retry"
)
