//! Every element and attribute of the rule language. The loader's checks, the DTD and the
//! reference page all come from this table and from the schema of records.

use super::xml::Tag;
use crate::schema::Kind;
use ferule_source::{Diagnostic, Diagnostics, Severity, suggestion};

pub(crate) struct Element {
    pub name: &'static str,
    /// The elements that it may hold. `STATEMENT` stands for every statement, `TEXT` for text.
    pub holds: &'static str,
    pub doc: &'static str,
    /// Name (`!` first if required), allowed values (`a|b`, `#` for a count, or empty for any), meaning.
    pub attributes: &'static [(&'static str, &'static str, &'static str)],
    pub example: &'static str,
}

macro_rules! elements {
    ($($name:literal [$holds:literal] $doc:literal { $($attribute:literal $values:literal $meaning:literal)* } $example:literal;)*) => {
        &[$(Element { name: $name, holds: $holds, doc: $doc, attributes: &[$(($attribute, $values, $meaning)),*], example: $example }),*]
    };
}

pub(crate) const FILE: &[Element] = elements! {
    "format_description" ["formatInformation meshComponent space state map table shapes fragment family rule output require forbid"] "The whole file." {
        "extends" "" "A format, or a `.pfr` file beside this one, to start from. Rules, fragments, shapes, layouts and table rows replace those of the same name; the rest adds to it."
    } r#"<format_description extends="other">…</format_description>"#;
    "chapter" ["space state map table shapes fragment family rule output require forbid"] "The root of a further file in a format's folder." {} "<chapter>…</chapter>";
    "formatInformation" ["comment include separator keywords layout formulas ranges encrypted space state map harmless"] "What holds throughout the format." {
        "!format" "" "The name for `--from` and `--to`."
        "title" "" "A line for `ferule rules list`."
        "extensions" "" "File extensions, without dots."
        "recognise" "" "A regex that finds a line typical of the format in the first 256 kB."
        "names" "any|exact" "Whether the names in a deck match in any letter case (the default) or exactly."
        "insideOut" "allowed|error" "Whether its solvers take a solid whose nodes are in the mirrored order (the default), or `check` fails it."
        "massless" "" "The starts of the keywords that hold no mass, such as those of contacts, with bars between them. `info --parts` names all else that is not in the model."
    } r#"<formatInformation format="acme" insideOut="error" extensions="acm" recognise="^@POINTS">…</formatInformation>"#;
    "comment" ["TEXT"] "The marks that start a comment, separated by blanks." {
        "where" "start|indented|item|anywhere" "In the first column (the default), after blanks, at the start of any item, or anywhere outside quotes."
        "except" "" "Keywords that start like a comment."
    } "<comment>$ #</comment>";
    "separator" ["TEXT"] "The character between fields, or `ws` for blanks." {} "<separator>,</separator>";
    "keywords" [""] "How keyword lines look. Without `start` or `pattern`, a mark that all keywords share starts them, or else a letter does." {
        "section" "" "The section that this describes. A deck starts in the one without a name."
        "start" "" "The character that starts every keyword line and no other line, or several with blanks between them."
        "pattern" "" "Instead, a regex that keyword lines match."
        "indented" "true|false|lead" "Blanks may come before a keyword; with `lead`, fewer than the layout's lead."
        "blanks" "count|ignore" "Whether blanks inside keywords and option names mean anything."
        "blankLines" "keep|skip" "Whether a blank line is a card of defaults (the default) or nothing."
        "data" "below|inline" "Whether a rule's first card is the line below the keyword (the default) or the rest of its line."
        "options" "" "The character between the `NAME=value` options of a keyword line. One that no `option` takes is not understood."
        "abbreviations" "true|false" "The first three letters or more of an option's name are enough, if they fit only one."
        "naming" "" "The suffixes that only let a record have a name or a number, so that `diff` passes over them."
        "joiners" "" "The characters that may join the words of one keyword, besides `_`."
    } r#"<keywords start="*" blanks="ignore" options="," abbreviations="true" joiners="- /" naming="_NAMED"/>"#;
    "layout" [""] "How lines are cut into fields. The first is the default. A card with a length for every field is in columns, unless its line holds the separator." {
        "name" "" "The name for `useLayout` and `wide`."
        "length" "#" "The columns of a field that states none."
        "minLength" "#" "The least columns of any field."
        "separator" "" "The character between fields, or `ws`."
        "lead" "#" "The columns at the start of a keyword's line that hold the keyword."
        "fieldsPerLine" "#" "Every line has a lead, this many fields, and an optional label. A line with a blank lead goes on from the one before."
        "continuation" "" "The characters that start a line which goes on from the one before."
        "end" "#" "The column after which a line in columns holds no data."
        "mark" "" "A character after a keyword, or starting a continuation, that selects this layout."
        "wide" "" "The layout to write in when a number does not fit this one."
        "digits" "#" "The most characters of a separated number that is written."
        "exponent" "letter|sign" "With `sign`, 1e-5 may be written 1.-5 to save a column."
        "reals" "" "How real numbers are written, as in Fortran with one digit before the point: `E16.8`, `D25.16`, `E21.13E3` or `F10.3`. By default, with as many digits as fit."
        "integers" "" "The same for a format that writes whole numbers as real ones."
        "unused" "omit|blank|zero" "What is written for fields that are given nothing: blanks, but no optional card of blanks alone (the default); blanks; or, where a number may stand, the field's default or 0."
        "labels" "true|false" "A continuation that starts with a label belongs to the line that ends in it, wherever it stands in the file."
    } r#"<layout length="10" separator="," wide="long" labels="false"/>"#;
    "formulas" [""] "Lets numeric fields hold formulas." {
        "open" "" "The character before a parameter's name. Without one, any field may be a formula."
        "close" "" "The character after the name."
        "brackets" "" "Two characters between which a field may hold a whole formula."
        "division" "exact|whole" "With `whole`, dividing one whole number or whole parameter by another drops the remainder."
    } r#"<formulas open="&amp;" brackets="[]" division="whole"/>"#;
    "ranges" [""] "How a list of references spells a range of ids." {
        "!through" "" "The words or marks that stand between its first and last id."
        "step" "" "The words that stand before its step."
    } r#"<ranges through="THRU :" step="BY"/>"#;
    "encrypted" [""] "A block of lines that is kept whole and not read." {
        "!from" "" "How its first line starts." "!to" "" "How its last line starts."
    } r#"<encrypted from="--BEGIN" to="--END"/>"#;
    "space" [""] "A space of ids, which fields define and refer to." {
        "!name" "" "Its name in fields and selectors."
        "also" "" "Further names."
        "within" "" "A space whose references also find the ids of this one."
        "offset" "" "The offset of an `includeFile` that is added to its ids; by default its own name, or that of the space that it is within."
        "names" "" "A space in whose references a name, instead of a number, means one of this space."
        "acts" "true|false" "Its records act by being there, so `check --unused` passes over them."
        "doc" "" "What it holds."
    } r#"<space name="rod" also="bar" within="element" names="node" acts="true" offset="element" doc="Rods"/>"#;
    "require" ["TEXT"] "A team's own rule, which `check` holds records to. The text says why." {
        "!select" "" "A selector, as for `ferule cards`."
        "!test" "" "What must hold of each record and each of its rows, in terms of its fields. A blank has its default."
        "level" "error|warning" "What a breach is; an error by default."
    } r#"<require select="@SHEET" test="points >= 3" level="warning">too few points for bending</require>"#;
    "forbid" ["TEXT"] "The same for records that must not be there at all." {
        "!select" "" "A selector." "level" "error|warning" "As for `require`."
    } r#"<forbid select="@GLUE..." level="error">we weld</forbid>"#;
    "map" [""] "Entries that `put` adds while a deck is read, for `get` and `keys`." {
        "!name" "" "The names of the maps."
        "final" "true|false" "They hold all their entries from the start. The deck may then be read twice."
    } r#"<map name="points" final="true"/>"#;
    "state" [""] "Variables that keep their value from rule to rule." {
        "!name" "" "Their names."
        "value" "" "An expression for their first value."
        "final" "true|false" "They hold their last value from the start, for defaults that may stand anywhere. The deck is then read twice."
    } r#"<state name="material step"/>"#;
    "harmless" ["TEXT"] "Keywords that cannot change a static answer. They are listed, but do not stop `solve`. `...` ends a prefix." {
        "section" "" "Their section."
    } "<harmless>@PLOT @PRINT...</harmless>";
    "table" ["row"] "Values that `lookup` finds by key and `keyOf` by value." { "!name" "" "Its name." }
        r#"<table name="axis"><row key="X U1">1</row></table>"#;
    "row" ["TEXT"] "Keys, and an expression for their value." { "!key" "" "The keys, in any letter case. `...` ends a prefix." }
        r#"<row key="X U1">1</row>"#;
    "shapes" ["shape"] "The shapes that an element's list of nodes may spell. The first that fits is read; the first of a shape is written." {
        "!name" "" "The name for an element's `shape`."
        "sides" "" "The corners of side 1, 2, … as places in the list, with commas between sides."
    } r#"<shapes name="sheet"><shape is="tri3" nodes="1 2 3 3"/><shape is="quad4"/></shapes>"#;
    "shape" [""] "One spelling." {
        "!is" "" "The shape."
        "nodes" "" "For each place in the list, the VTK node that stands there, from 1. A repeat must be the same node."
        "sides" "" "Overrides the list's `sides`."
    } r#"<shape is="tri3" nodes="1 2 3 3"/>"#;
    "fragment" ["STATEMENT"] "Statements that rules share." { "!name" "" "The name for `use`." }
        r#"<fragment name="title"><card><field name="name" format="C" length="80"/></card></fragment>"#;
    "family" ["STATEMENT rule"] "Rules that share attributes and statements. Each rule's own statements stand at `own`, or else last." {
        "suffixes" "" "Added to each rule's." "section" "" "As for `rule`." "inert" "" "As for `rule`." "quiet" "true|false" "As for `rule`."
        "columnsOnly" "true|false" "As for `rule`." "known" "true|false" "As for `rule`." "synonyms" "true|false" "As for `rule`." "doc" "" "For the rules that have none."
    } r#"<family suffixes="_NAMED" section="-" inert="output" columnsOnly="true" known="true" synonyms="true" doc="Plots">…</family>"#;
    "rule" ["STATEMENT example"] "What to do at a keyword. Lines of the keyword that it leaves unread are not understood." {
        "keyword" "" "The keywords, with `|` between them. `...` ends a prefix, and `{A,B}` lists choices. The longest match wins."
        "suffixes" "" "What may follow the keyword, in any order; see `has`."
        "section" "" "The sections in which it applies; `-` is the one without a name."
        "at" "start|end" "Instead of at a keyword, it runs before the first line or after the last."
        "anywhere" "true|false" "It may interrupt another keyword's lines, which go on in the file that it includes."
        "doc" "" "A line that says what the keyword is for. A rule that has one and builds nothing stops `solve`, unless it is inert."
        "inert" "" "Why nothing that it leaves out of the model can change a linear answer or the geometry."
        "quiet" "true|false" "What is inert in it only counts, lays out or steers a session, so no note names it."
        "columnsOnly" "true|false" "Its fields may hold ids that it does not declare, and text where it declares a number."
        "synonyms" "true|false" "Its keywords are all names of one thing, so `diff` takes them for the same."
        "known" "true|false" "Its cards are right for every keyword that it takes by a prefix."
    } r#"<rule keyword="@PLOT" suffixes="_NAMED" doc="A plot" inert="output" columnsOnly="true" known="true" synonyms="true">…</rule>"#;
    "example" ["TEXT"] "Deck lines that `ferule rules test` reads. If they start below the tag, the indentation that they share is removed." {
        "!gives" "" "`KIND: condition`, with `;` between several: some record of that kind must meet the condition. Other kinds are `card` (its fields), `defines` and `refers` (`space`, `id`), `state`, `include` (`file`), `notUnderstood` (`name`), and `error` or `warning` (`message`)."
    } r#"<example gives="node: xyz == [1, 2, 3]">@POINTS&#10;7, 1, 2, 3</example>"#;
};

pub(crate) const STATEMENTS: &[Element] = elements! {
    "card" ["field fields"] "Reads the next line, with its continuations, into variables." {
        "fields" "" "Its fields [in one line](rule-cards.md), before any in the long form."
        "width" "#" "The columns of its fields that state none, if not the layout's."
        "widths" "" "Instead of all lengths, an expression for the columns of each field in turn, such as `fortran(format)`. The last serves any further fields."
        "wrap" "#" "The open list among those goes on over lines that hold this many fields, those before it included."
        "line" "next|keyword|same|above" "Reads the rest of the keyword's line instead; or the last line again; or the keyword above, then the separated or continued fields of its line."
        "optional" "true|false" "The line may be missing; the fields then take their defaults."
        "start" "#" "The column, from 0, of its first field."
        "separator" "" "Overrides the layout: a character, `ws`, or `none` for columns only."
        "rest" "report|ignore" "Whether data after the last field is not understood (the default) or means nothing."
        "lead" "" "Text that is written at the start of its line. Reading passes over it only by `start`."
        "reals" "" "As for `layout`." "integers" "" "As for `layout`." "unused" "omit|blank|zero" "As for `layout`."
        "builds" "" "A kind of record to build from the variables that have its attributes' names."
    } r#"<card fields="mid>id:defines(material) e>young points*" width="10" wrap="8" builds="material"/>"#;
    "rows" ["field fields"] "A `card` for each line up to the next keyword, each a row of the record." {
        "fields" "" "As for `card`." "width" "#" "As for `card`." "widths" "" "As for `card`." "wrap" "#" "As for `card`." "start" "#" "As for `card`." "separator" "" "As for `card`."
        "reals" "" "As for `layout`." "integers" "" "As for `layout`." "unused" "omit|blank|zero" "As for `layout`."
        "builds" "" "As for `card`." "until" "" "As for `repeat`." "times" "" "As for `repeat`."
    } r#"<rows fields="nodes value" width="8" wrap="0" start="0" separator="," builds="temperature" until="not peek()" times="3"/>"#;
    "refers" [""] "Says that fields refer to ids." {
        "fields" "" "The variables that they were last read into."
        "!space" "" "An expression for the space. A blank does nothing."
        "id" "" "An expression for the ids, if they are not the fields' values."
        "optional" "true|false|warn" "The ids need not exist; with `warn`, a missing one is a warning."
        "ranges" "true|false" "They are pairs of a first and a last id."
    } r#"<refers fields="target" space="'curve'" id="-target" optional="true" ranges="false"/>"#;
    "defines" [""] "Says that fields give ids, which no other record may give." {
        "fields" "" "As for `refers`." "!space" "" "As for `refers`." "id" "" "As for `refers`."
    } r#"<defines fields="number" space="'curve'" id="abs(number)"/>"#;
    "joins" [""] "As `defines`, where many records may give one id." {
        "fields" "" "As for `refers`." "!space" "" "As for `refers`." "id" "" "As for `refers`."
    } r#"<joins fields="name" space="'material'" id="trim(name)"/>"#;
    "inert" ["TEXT"] "Says why fields that the model leaves out cannot change a linear answer or the geometry." {
        "!fields" "" "Their names."
        "quiet" "true|false" "They only count or lay out, so no note names them."
    } r#"<inert fields="colour">it only serves plots</inert>"#;
    "doc" ["TEXT"] "A line that says what a field is." { "!field" "" "Its name, or several." } r#"<doc field="e">Stiffness</doc>"#;
    "own" [""] "In a `family`, the place of each rule's own statements." {} "<own/>";
    "put" [""] "Sets an entry of a `map`. In an `output`, whose maps start empty, it also takes `each` and `when`, as `let` does." {
        "!map" "" "Its name." "!key" "" "An expression for the key." "!value" "" "An expression for the value."
        "append" "true|false" "The value's items are added to those that the entry has."
        "each" "" "In an `output`, a kind of row."
    } r#"<put map="members" key="set" value="ids" append="true"/>"#;
    "alternative" [""] "Starts one of several stretches of which a run reads only some, so that two of them may define one id. The first definition is the model's." {
        "name" "" "An expression for its name. Without one, the stretch ends."
    } r#"<alternative name="number"/>"#;
    "shiftIds" ["TEXT"] "Adds offsets to the ids that follow, given as for `includeFile`." {
        "end" "true|false" "Instead, takes back the last such addition."
    } r#"<shiftIds end="false">node = 1000</shiftIds>"#;
    "cards" ["field fields"] "A `card` for each line up to the next keyword." {
        "reals" "" "As for `layout`." "integers" "" "As for `layout`." "unused" "omit|blank|zero" "As for `layout`."
        "start" "#" "As for `card`." "separator" "" "As for `card`." "rest" "report|ignore" "As for `card`."
        "fields" "" "As for `card`." "width" "#" "As for `card`." "widths" "" "As for `card`." "wrap" "#" "As for `card`." "builds" "" "As for `card`."
    } r#"<cards fields="id:positive [x y z]>xyz" width="8" wrap="0" builds="node"/>"#;
    "repeat" ["STATEMENT"] "Repeats its statements up to the next keyword. Variables first set inside start each turn blank." {
        "times" "" "Instead, an expression for the number of turns."
        "until" "" "A condition that ends it earlier, tested before each turn."
        "blankLines" "skip|keep" "Whether a blank line can start a turn."
        "as" "records|rows" "Whether each turn is a record of its own. By default it is, unless a card or options come before the loop."
    } r#"<repeat times="count" as="rows"><card>…</card></repeat>"#;
    "each" ["STATEMENT"] "Repeats its statements for the items of a list." {
        "!name" "" "The variable for the item." "!in" "" "The list." "index" "" "A variable for its place, from 0."
    } r#"<each name="id" in="ids"><support nodes="id" freedoms="123"/></each>"#;
    "if" ["STATEMENT else"] "Runs its statements up to the first `else` if a condition holds." { "!test" "" "The condition." }
        r#"<if test="form == 1">…<else test="form == 2"/>…<else/>…</if>"#;
    "set" ["TEXT"] "Sets variables: `name = expression`, with `;` between several. `name += expression` adds items to a list." {}
        "<set>area = width * height; ids += id</set>";
    "option" [""] "Takes an option of the keyword's line." {
        "!name" "" "Its names, with `|` between them; `...` takes all that are left."
        "as" "" "The variable. Without one the option is accepted and means nothing."
        "format" "C|F|UI|UIpos|A|flag" "As for `field`, C by default. A flag is 1 if it is there."
        "default" "" "An expression for when it is missing."
        "required" "true|false" "It must be there."
        "known" "" "The values that are understood."
        "is" "" "As for `field`."
    } r#"<option name="PART" as="part" required="true" is="part"/>"#;
    "match" [""] "Sets variables to a regex's captures, or to blank. Letter case is ignored." {
        "!text" "" "An expression for the text." "!pattern" "" "The regex." "!into" "" "A variable for each capture."
        "format" "C|F|UI|UIpos|A" "As for `field`, C by default."
        "is" "" "As for `field`."
    } r#"<match text="rest()" pattern="=\s*(\d+)" into="id" format="UI" is="curve"/>"#;
    "use" [""] "Runs a fragment, which shares the rule's variables." { "!fragment" "" "Its name." } r#"<use fragment="title"/>"#;
    "expose" [""] "Makes fields parameters named `OWNER.FIELD`, which `--set` can change." {
        "!owner" "" "An expression for the first part of the names." "!fields" "" "The variables."
    } r#"<expose owner="'MAT.' + id" fields="young"/>"#;
    "skip" [""] "Passes over lines that mean nothing, up to the next keyword." {
        "until" "" "Instead, passes over any lines until this holds of one, which is passed too."
    } r#"<skip until="starts(line(), 'END')"/>"#;
    "stop" [""] "Reads no more of this file." { "all" "true|false" "Nor of those that include it." } "<stop/>";
    "includeFile" ["TEXT"] "Reads another file, sought beside this one, beside the main one, then in the include paths. The text gives offsets for its ids, as `kind = expression`." {
        "!file" "" "An expression for its path."
        "motion" "" "The id of the motion that places it."
        "scale" "" "A factor for its coordinates."
        "read" "true|false" "With `false` the file is not read: it is only copied with the deck, and may define any id."
        "data" "true|false" "The file holds this keyword's next lines."
    } r#"<includeFile file="path" read="true">node = 1000; element = 1000</includeFile>"#;
    "includePath" [""] "Adds a folder in which includes are sought." { "!folder" "" "An expression for it." }
        r#"<includePath folder="path"/>"#;
    "readText" [""] "Reads a text as if it stood here, for lines that generate records. A deck with such lines cannot be edited in place." {
        "!text" "" "An expression for it."
    } r#"<readText text="'@POINT,' + (id + 1)"/>"#;
    "scope" [""] "Opens a scope with ids of its own, or with no attribute returns to the model's. A template counts once in each instance of it." {
        "template" "" "An expression for the name of the template that is defined, or copied."
        "instance" "" "An expression for the name of the copy."
    } r#"<scope instance="name" template="part"/>"#;
    "enter" [""] "Moves to another section of the deck, which has its own keywords." { "!section" "" "Its name, or `-`." }
        r#"<enter section="header"/>"#;
    "useLayout" [""] "Changes the layout for the rest of this file and those it includes." { "!name" "" "The layout." }
        r#"<useLayout name="long"/>"#;
    "error" ["TEXT"] "Reports a fault. In this and the next two, `{expression}` in the text stands for its value." {
        "at" "" "The variable whose field is marked."
        "fatal" "true|false" "The deck cannot be read at all, so reading ends."
    } r#"<error when="area &lt; 0" at="area">the area {area} is negative</error>"#;
    "warning" ["TEXT"] "Reports something worth knowing." { "at" "" "As for `error`." } "<warning>the file has no title</warning>";
    "notUnderstood" ["TEXT"] "Counts something that the rules do not cover, under this name, or the keyword's." {
        "harmless" "true|false" "It cannot change a static answer."
        "carried" "true|false" "It stops `solve`, but the model holds it, so `convert` does not lose it. Its name has no expressions."
    } "<notUnderstood>{keyword()} of type {type}</notUnderstood>";
};

pub(crate) const PARTS: &[Element] = elements! {
    "field" [""] "One field of a card, or several alike." {
        "name" "" "The variables, one for each field; `-` or no name passes over a field."
        "format" "C|F|UI|UIpos|A" "Text; a number (the default); an integer; a positive integer, required unless it has a default; any of these."
        "length" "#" "Its columns. In a card of one text field, 0 takes the whole line."
        "offset" "#" "Its first column, from 0, if it does not follow the field before."
        "default" "" "An expression for when it is blank."
        "required" "true|false" "It must not be blank."
        "known" "" "The values that are understood, besides blank."
        "repeat" "" "Makes it a list of this many fields (an expression), or with `*` of all that follow."
        "wrap" "#" "The list goes on over lines that hold this many fields, those before it included."
        "as" "" "Its name in the format's manual, if that is not the variable's; for a list, one for each item."
        "is" "" "Its [traits](rule-cards.md), such as the space that it refers to."
    } r#"<field name="ends" as="n1 n2" is="node" length="16" repeat="2"/>"#;
    "fields" ["field"] "Fields that repeat together, each variable becoming a list." {
        "!repeat" "" "As for `field`." "wrap" "#" "As for `field`."
    } r#"<fields repeat="*" wrap="2"><field name="x y"/></fields>"#;
    "else" [""] "Starts the next branch of an `if`." { "test" "" "Its condition." } "<else/>";
};

pub(crate) const OUTPUT: &[Element] = elements! {
    "output" ["write reverse for line let put omit note loss"] "The steps that write a model, in order. Without it, each row goes to the first rule that builds its like. A row that no step takes, and a fact that no step reads, is a loss." {
        "maxId" "#" "The largest id; larger ones are renumbered."
        "maxName" "#" "The most characters of a `key`; 80 by default, and at least 24."
        "nameMarks" "" "What a `key` may hold besides letters, digits and `_`."
        "width" "#" "The most characters of a line of text."
        "space" "" "An expression about an element. Ids need differ only where it is the same."
        "partsBy" "" "An expression about an element. Parts are split by family, and where it differs; blank suits any part."
        "groupSpace" "" "An expression about a group. With it, groups are split by what they hold, and keys need differ only where it is the same."
        "frames" "" "`cylindrical`, `spherical` or both, if the format has them. Nodes in other frames get a rectangular one each."
        "inSpace" "" "Those of `plane_truss`, `plane_beam` and `plane_stress` that are written as trusses, beams and membranes, held in their plane."
        "lowers" "" "Those of `rigid`, `average` and `combination` whose rows become equations or cases if no step takes them."
        "quadratic" "" "An expression about an element. If it holds of any, all linear continua and shells get nodes in the middle of their edges."
        "idle" "free|held" "Whether the freedoms that nothing gives any stiffness get supports, for a solver that stops at them."
        "layout" "" "The layout that the deck starts in, if not the first."
        "dense" "" "The kinds of row that are numbered from 1 without gaps. `ownId` is the id that a node or an element had."
        "holds" "model|mesh" "A format for meshes names what else the model has and goes on, as VTU does. Its elements are not told apart by their axes or details."
        "extends" "true|false" "These steps join the `output` of the file that this one extends, before its first step with `each`."
    } r#"<output maxId="99999999">…</output>"#;
    "write" ["TEXT"] "Writes a rule's keyword and cards. A field takes the attribute that the rule builds from it, or what the text gives it as `variable = expression`. A list given to a single field is written item by item. Entries that differ only inside their `repeat` share a keyword." {
        "rule" "" "The start of the keyword's line, with any suffixes. `{expression}` stands for its value, after the part that chooses the rule."
        "fragment" "" "Writes no keyword, and only the cards that the rule has from this fragment. Without `rule`, it is the first rule that uses it."
        "each" "" "The kind of row for which it is written. It takes the row, which later steps then pass over. Without one, it is written once, for the current row."
        "when" "" "A condition on the row."
        "again" "true|false" "It also sees the rows that are taken."
        "alone" "true|false" "Each row gets a keyword of its own, though the rule has a `repeat`."
        "named" "" "A suffix for the keyword of a row that has a `name`."
        "shapes" "" "An expression for the `shapes` list that spells an element; by default the rule's own. An element that it lacks is passed over."
    } r#"<write rule="@POINTS" each="node"/>"#;
    "reverse" ["TEXT"] "As `write`, but also solves the rule's own statements for the fields: through `set`, `if`, `each`, arithmetic, lists and tables. Its text may also give values to attributes of the rule's statements. A field, a `state` or an attribute of the row takes the `let` variable of its name, if there is one. A set, frame or curve that the rule builds for a row of another kind has the row's `spareId` or `spareKey`." {
        "rule" "" "As for `write`." "fragment" "" "As for `write`." "each" "" "As for `write`." "when" "" "As for `write`." "again" "true|false" "As for `write`."
        "alone" "true|false" "As for `write`." "named" "" "As for `write`." "shapes" "" "As for `write`."
    } r#"<reverse rule="@RODS" each="section"/>"#;
    "for" ["write reverse for line let put omit note loss"] "Takes its steps for each row, for each item of a list, or once. Inside a `case`, loads and restraints are those that act in it." {
        "each" "" "As for `write`." "when" "" "A condition." "again" "true|false" "As for `write`."
        "name" "" "The variable for the item." "in" "" "The list."
    } r#"<for each="case"><line>@STEP {id}</line><write rule="@LOAD" each="force"/></for>"#;
    "line" ["TEXT"] "Writes a line, with `{expression}` standing for its value. A long list goes on over lines." { "when" "" "A condition." }
        r#"<line when="title">@TITLE {title}</line>"#;
    "let" ["TEXT"] "Sets variables for later steps, as `set` does for a rule. One that is first set inside a `for` ends with it. They hide attributes of the same name." {
        "each" "" "A kind of row, for each of which it is done, taken or not. It takes none." "when" "" "A condition on the row."
    } "<let>area = properties[0]</let>";
    "omit" ["TEXT"] "Says that rows, or only the attributes in the text, need not be written, because another step says the same." {
        "each" "" "The kind of row; by default the current one." "when" "" "A condition on the row."
    } r#"<omit each="support" when="not set and not value"/>"#;
    "note" ["TEXT"] "Tells the user of a change that leaves the answer as it is. `{expression}` stands for its value." {
        "each" "" "The kind of row; by default the current one." "when" "" "A condition on the row."
    } r#"<note each="part" when="name">the names of parts are left out</note>"#;
    "loss" ["TEXT"] "Like `note`, for something that is lost. Without `--allow-loss`, nothing is written." {
        "each" "" "The kind of row; by default the current one." "when" "" "A condition on the row."
    } r#"<loss each="section" when="properties[3]">a product of inertia</loss>"#;
};

pub(crate) const PIPER_STATEMENTS: &[Element] = elements! {
    "nextLine" [""] "Moves to the next line that is no comment." {} "<nextLine/>";
    "parseRule" ["curLine variable parse"] "Parses the current line or a text variable." {}
        r#"<parseRule><curLine/><parse format="UI" offset="0" length="8"><variableAssign name="id"/></parse></parseRule>"#;
    "append" ["variable variableAssign"] "Adds characters to a text." { "!value" "" "The characters." }
        r#"<append value="_N"><variable name="a"/><variableAssign name="b"/></append>"#;
    "clearVar" ["variable"] "Makes variables blank." {} r#"<clearVar><variable name="a"/></clearVar>"#;
    "doIf" ["condition body"] "Runs its body if its condition holds." {} "<doIf><condition>…</condition><body>…</body></doIf>";
    "doWhile" ["condition body"] "Runs its body while its condition holds, up to the end of the file." {}
        "<doWhile><condition>…</condition><body>…</body></doWhile>";
    "forEach" ["variable variableAssign condition body"] "Runs its body for each item of a list that meets the condition." {}
        r#"<forEach><variable name="ids"/><variableAssign name="id"/><body>…</body></forEach>"#;
    "generateId" ["start end variableAssign"] "Makes the list of ids from a start to an end." {}
        r#"<generateId><start>…</start><end>…</end><variableAssign name="ids"/></generateId>"#;
    "objectModelFile" ["setFile"] "Reads another file." {} "<objectModelFile><setFile>…</setFile></objectModelFile>";
    "objectNode" ["setId setCoord"] "Adds a node." {} "<objectNode><setId>…</setId><setCoord>…</setCoord></objectNode>";
    "objectElement1D" ["setId setElemDef"] "Adds a line element. Nodes after the second only orient it." {}
        "<objectElement1D><setId>…</setId><setElemDef>…</setElemDef></objectElement1D>";
    "objectElement2D" ["setId setElemDef"] "Adds a surface element, whose distinct nodes give its shape." {}
        "<objectElement2D><setId>…</setId><setElemDef>…</setElemDef></objectElement2D>";
    "objectElement3D" ["setId setElemDef"] "Adds a solid element, whose distinct nodes give its shape." {}
        "<objectElement3D><setId>…</setId><setElemDef>…</setElemDef></objectElement3D>";
    "objectGroup" ["setId setName setPart addInGroup"] "Adds a group, or adds to one." {
        "!type" "Node|Element1D|Element2D|Element3D|Group" "What it holds."
    } r#"<objectGroup type="Node"><setId>…</setId><addInGroup>…</addInGroup></objectGroup>"#;
    "objectFrame" ["setId setName setOrigin setFirstDirection setFirstAxis setSecondDirection setPlane"] "Adds a frame, or changes one." {}
        "<objectFrame><setId>…</setId><setOrigin>…</setOrigin>…</objectFrame>";
    "objectJoint" ["setId setType setCenter setAxis setDof"] "Adds a joint, or changes one." {}
        "<objectJoint><setId>…</setId><setType>SPHERICAL</setType><setCenter>…</setCenter></objectJoint>";
    "objectParameter" ["setId setValue"] "Makes values parameters named `KEYWORD.ID.TYPE`." {}
        "<objectParameter><setId>…</setId><setValue>…</setValue></objectParameter>";
};

macro_rules! piper_parts {
    ($($name:literal $component:literal;)* / $($ordered:literal $order:literal;)* / $($setter:literal $sets:literal;)* / $($rest:tt)*) => {
        &[
            &[$(Element { name: $name, holds: "TEXT", doc: concat!("The keywords that define ", $component, "."), attributes: &[], example: concat!("<", $name, ">@KEYWORD</", $name, ">") }),*],
            &[$(Element { name: $ordered, holds: "TEXT", doc: "For each VTK node, its place among the element's distinct nodes, from 1.", attributes: &[], example: concat!("<", $ordered, ">", $order, "</", $ordered, ">") }),*],
            &[$(Element { name: $setter, holds: "variable TEXT", doc: concat!("Gives ", $sets, ", as a variable or as text."), attributes: &[], example: concat!("<", $setter, "><variable name=\"a\"/></", $setter, ">") }),*],
            elements! { $($rest)* },
        ]
    };
}

pub(crate) const PIPER_PARTS: &[&[Element]] = piper_parts! {
    "componentNode" "nodes"; "componentElement1D" "line elements"; "componentElement2D" "surface elements";
    "componentElement3D" "solid elements"; "componentGNode" "groups of nodes"; "componentGElement1D" "groups of line elements";
    "componentGElement2D" "groups of surface elements"; "componentGElement3D" "groups of solid elements";
    "componentGGroup" "groups of groups"; "componentFrame" "frames"; "componentJoint" "joints"; "componentModelParameter" "parameters";
    /
    "tri" "1 3 2"; "quad" "1 2 4 3"; "tetra" "1 3 2 4"; "pyra" "1 4 3 2 5"; "penta" "1 2 5 4 3 6"; "hexa" "1 2 4 3 5 6 8 7";
    /
    "setFile" "the path"; "setId" "the id"; "setName" "the name"; "setCoord" "the coordinates"; "setElemDef" "the nodes";
    "setPart" "whether the group is a part (`true` or `false`)"; "setFirstDirection" "the first axis (X, Y or Z)";
    "setSecondDirection" "the second axis (X, Y or Z)"; "setType" "the joint's type (REVOLUTE or SPHERICAL)";
    "setCenter" "the node at the centre"; "setAxis" "a second node on the axis"; "setDof" "six flags, 1 for free";
    "type" "the parameter's name"; "value" "the parameter's value"; "start" "the first id"; "end" "the last id";
    /
    "include" ["TEXT"] "Keywords that include a file. Without a rule, the path is the rest of the line, or else the next line." {} "<include>@READ</include>";
    "meshComponent" ["componentNode componentElement1D componentElement2D componentElement3D componentGNode componentGElement1D componentGElement2D componentGElement3D componentGGroup componentFrame componentJoint componentModelParameter elementOrdering"]
        "Which keywords define what. Each needs a rule." {} "<meshComponent><componentNode>@POINTS</componentNode></meshComponent>";
    "elementOrdering" ["tri quad tetra pyra penta hexa"] "The node order of `objectElement2D` and `objectElement3D`, where it is not VTK's." {}
        "<elementOrdering><penta>1 2 5 4 3 6</penta></elementOrdering>";
    "variable" [""] "Reads a variable." { "!name" "" "Its name." } r#"<variable name="id"/>"#;
    "variableAssign" [""] "Sets a variable, which keeps its value from rule to rule." { "!name" "" "Its name." } r#"<variableAssign name="id"/>"#;
    "curLine" [""] "The current line." {} "<curLine/>";
    "parse" ["variableAssign"] "Reads a field, or several into a list. In a list, blank ids are left out and blank numbers are 0." {
        "!format" "C|F|UI|UIpos" "Text, a number, an integer, or a positive integer."
        "offset" "#" "The columns, or the fields, before it."
        "length" "#" "Its columns, or 0 if fields are separated."
        "separator" "" "A character or `ws`. With `none` and length 0, the format's, else a comma."
        "repeat" "#" "The number of fields."
        "offsetrepeat" "#" "The gap between fields in columns, or the step in separated fields."
    } r#"<parse format="F" offset="8" length="16" repeat="3"><variableAssign name="xyz"/></parse>"#;
    "condition" ["find notfind equal TEXT"] "Tests that must all hold, or an expression." {}
        r#"<condition><notfind value="@" pos="start"><curLine/></notfind></condition>"#;
    "body" ["STATEMENT"] "Statements." {} "<body><nextLine/></body>";
    "find" ["curLine variable"] "Holds if the text has these characters, in any letter case." {
        "!value" "" "The characters." "pos" "start|any" "Where; anywhere by default."
    } r#"<find value="END" pos="any"><curLine/></find>"#;
    "notfind" ["curLine variable"] "The opposite of `find`." { "!value" "" "The characters." "pos" "start|any" "Where." }
        r#"<notfind value="@" pos="start"><curLine/></notfind>"#;
    "equal" ["curLine variable"] "Holds if the text is this, apart from letter case and outer blanks." { "!value" "" "The text." }
        r#"<equal value="NOD"><variable name="word"/></equal>"#;
    "addInGroup" ["sourceId variable"] "Gives the ids of members." {} r#"<addInGroup><variable name="ids"/></addInGroup>"#;
    "sourceId" ["TEXT"] "The keywords whose ids those are." {} "<sourceId>@PART</sourceId>";
    "setOrigin" ["variable"] "Gives a frame's origin." { "type" "" "`coord` for coordinates; else a node's id." }
        r#"<setOrigin type="coord"><variable name="a"/></setOrigin>"#;
    "setFirstAxis" ["variable"] "Gives a point on a frame's first axis." { "type" "" "As for `setOrigin`." }
        r#"<setFirstAxis><variable name="a"/></setFirstAxis>"#;
    "setPlane" ["variable"] "Gives a point in the plane of a frame's two axes." { "type" "" "As for `setOrigin`." }
        r#"<setPlane><variable name="a"/></setPlane>"#;
    "setValue" ["type value"] "Gives one parameter." {} r#"<setValue><type>E</type><value><variable name="e"/></value></setValue>"#;
};

pub(crate) fn all() -> impl Iterator<Item = &'static Element> {
    [FILE, STATEMENTS, PARTS, OUTPUT, PIPER_STATEMENTS]
        .into_iter()
        .chain(PIPER_PARTS.iter().copied())
        .flatten()
}

/// The elements that are statements: they, and they alone, take `when`.
pub(crate) fn statements() -> impl Iterator<Item = &'static str> {
    let named = STATEMENTS.iter().chain(PIPER_STATEMENTS).map(|element| element.name);
    named.chain(Kind::ALL.iter().map(|kind| kind.name()))
}

/// Parses and checks the elements that were left for later.
pub(crate) fn check_deferred(tag: &Tag, diagnostics: &mut Diagnostics) {
    tag.deferred.iter().for_each(|element| diagnostics.append(super::set::checked(element).1));
    tag.children.iter().for_each(|child| check_deferred(child, diagnostics));
}

/// Reports unknown or misplaced elements, attributes and values, and missing attributes.
pub(crate) fn check(tag: &Tag, is_statement: bool, diagnostics: &mut Diagnostics) {
    let mut fault =
        |position, message: String| diagnostics.push(Diagnostic::new(Severity::Mesh, position, message));
    let kind = Kind::from_name(&tag.name);
    let (holds, declared) =
        all().find(|element| element.name == tag.name).map_or(("", &[][..]), |e| (e.holds, e.attributes));
    let names = || {
        let own = declared.iter().map(|attribute| attribute.0.trim_start_matches('!'));
        own.chain(kind.into_iter().flat_map(|kind| kind.attributes().map(|a| a.name)))
            .chain((is_statement || tag.name == "put").then_some("when"))
    };
    for (name, value, position) in &tag.attributes {
        let own = declared.iter().find(|own| own.0.strip_prefix('!').unwrap_or(own.0) == name);
        match own.map_or("", |own| own.1) {
            "" if own.is_some() || names().any(|known| known == name) || name.starts_with("xml") => {}
            "" => fault(
                *position,
                format!("<{}> has no attribute \"{name}\"{}", tag.name, suggestion(name, names())),
            ),
            "#" if value.trim().parse::<u64>().is_ok_and(|count| count < 1 << 20 || name == "maxId") => {}
            "#" => fault(*position, format!("{name} must be a whole number below 1048576, not \"{value}\"")),
            allowed if allowed.split('|').any(|one| one == value) => {}
            allowed => fault(
                *position,
                format!("{name} is \"{value}\", but must be one of: {}", allowed.replace('|', ", ")),
            ),
        }
    }
    for name in declared
        .iter()
        .filter_map(|attribute| attribute.0.strip_prefix('!'))
        .filter(|name| tag.get(name).is_none())
    {
        fault(tag.position, format!("<{}> needs the attribute \"{name}\"", tag.name));
    }
    if !holds.ends_with("TEXT") && !tag.text.trim().is_empty() {
        fault(tag.position, format!("<{}> holds no text, but has \"{}\"", tag.name, tag.text.trim()));
    }
    let holds_statements = holds.starts_with("STATEMENT");
    let allowed = || holds.split(' ').chain(statements().filter(move |_| holds_statements));
    for child in tag.deferred.iter().filter(|child| !holds.split(' ').any(|name| name == child.name)) {
        diagnostics.push(Diagnostic::new(
            Severity::Mesh,
            child.position(),
            format!("<{}> cannot hold <{}>", tag.name, child.name),
        ));
    }
    for child in &tag.children {
        let is_part = holds.as_bytes().split(|&byte| byte == b' ').any(|name| name == child.name.as_bytes());
        let is_statement = !is_part && holds_statements && statements().any(|name| name == child.name);
        if is_statement || is_part && !matches!(child.name.as_str(), "TEXT" | "STATEMENT") {
            check(child, is_statement, diagnostics);
        } else {
            let message =
                format!("<{}> cannot hold <{}>{}", tag.name, child.name, suggestion(&child.name, allowed()));
            diagnostics.push(Diagnostic::new(Severity::Mesh, child.position, message));
        }
    }
}
