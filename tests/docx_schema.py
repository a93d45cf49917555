"""What Word demands of a .docx and LibreOffice forgives: ECMA-376's order of elements, and ids."""

import posixpath
from collections import Counter
from io import BytesIO
from zipfile import ZipFile

from lxml import etree

NAMESPACES = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "m": "http://schemas.openxmlformats.org/officeDocument/2006/math",
    "r": "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
    "wp": "http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing",
}
_PREFIXES = {uri: prefix for prefix, uri in NAMESPACES.items()}

# Each element's children, in order. Those joined by | share a place, * may repeat, ! is required.
# A child without a prefix has its parent's.
_MARKS = (
    "bookmarkStart|bookmarkEnd|proofErr|permStart|permEnd|commentRangeStart|commentRangeEnd"
    "|ins|del|moveFrom|moveTo|sdt|customXml"
)
_BLOCKS = f"p|tbl|altChunk|{_MARKS}*"
_RUNS = f"r|hyperlink|fldSimple|smartTag|m:oMath|m:oMathPara|{_MARKS}*"
_MATH = "r|f|d|rad|nary|acc|sSub|sSup|sSubSup*"
_SIDES = "top start|left bottom end|right"
_SEQUENCES = {
    "w:document": "background body!",
    "w:body": f"{_BLOCKS} sectPr",
    "w:hdr": f"{_BLOCKS}!",
    "w:ftr": f"{_BLOCKS}!",
    "w:p": f"pPr {_RUNS}",
    "w:hyperlink": _RUNS,
    "w:r": """rPr t|tab|ptab|br|cr|sym|fldChar|instrText|drawing|pict|object|noBreakHyphen|\
softHyphen|lastRenderedPageBreak|delText|delInstrText|pgNum*""",
    "w:pPr": """pStyle keepNext keepLines pageBreakBefore framePr widowControl numPr
        suppressLineNumbers pBdr shd tabs suppressAutoHyphens kinsoku wordWrap overflowPunct
        topLinePunct autoSpaceDE autoSpaceDN bidi adjustRightInd snapToGrid spacing ind
        contextualSpacing mirrorIndents suppressOverlap jc textDirection textAlignment
        textboxTightWrap outlineLvl divId cnfStyle rPr sectPr pPrChange""",
    "w:rPr": """ins del moveFrom moveTo rStyle rFonts b bCs i iCs caps smallCaps strike dstrike
        outline shadow emboss imprint noProof snapToGrid vanish webHidden color spacing w kern
        position sz szCs highlight u effect bdr shd fitText vertAlign rtl cs em lang
        eastAsianLayout specVanish oMath rPrChange""",
    "w:numPr": "ilvl numId numberingChange ins",
    "w:pBdr": "top left bottom right between bar",
    "w:tbl": f"{_MARKS}* tblPr! tblGrid! tr*!",
    "w:tblPr": """tblStyle tblpPr tblOverlap bidiVisual tblStyleRowBandSize tblStyleColBandSize
        tblW jc tblCellSpacing tblInd tblBorders shd tblLayout tblCellMar tblLook tblCaption
        tblDescription tblPrChange""",
    "w:tblBorders": f"{_SIDES} insideH insideV",
    "w:tcBorders": f"{_SIDES} insideH insideV tl2br tr2bl",
    "w:tblCellMar": _SIDES,
    "w:tcMar": _SIDES,
    "w:tr": f"tblPrEx trPr tc|{_MARKS}*!",
    "w:trPr": """cnfStyle|divId|gridBefore|gridAfter|wBefore|wAfter|cantSplit|trHeight|\
tblHeader|tblCellSpacing|jc|hidden* ins del trPrChange""",
    "w:tc": f"tcPr {_BLOCKS}!",
    "w:tcPr": """cnfStyle tcW gridSpan hMerge vMerge tcBorders shd noWrap tcMar textDirection
        tcFitText vAlign hideMark headers cellIns|cellDel|cellMerge tcPrChange""",
    "w:sectPr": """headerReference|footerReference* footnotePr endnotePr type pgSz pgMar paperSrc
        pgBorders lnNumType pgNumType cols formProt vAlign noEndnote titlePg textDirection bidi
        rtlGutter docGrid printerSettings sectPrChange""",
    "w:styles": "docDefaults latentStyles style*",
    "w:docDefaults": "rPrDefault pPrDefault",
    "w:style": """name aliases basedOn next link autoRedefine hidden uiPriority semiHidden
        unhideWhenUsed qFormat locked personal personalCompose personalReply rsid pPr rPr tblPr
        trPr tcPr tblStylePr*""",
    "w:tblStylePr": "pPr rPr tblPr trPr tcPr",
    "w:numbering": "numPicBullet* abstractNum* num* numIdMacAtCleanup",
    "w:abstractNum": "nsid multiLevelType tmpl name styleLink numStyleLink lvl*",
    "w:lvl": """start numFmt lvlRestart pStyle isLgl suff lvlText lvlPicBulletId legacy lvlJc pPr
        rPr""",
    "w:num": "abstractNumId! lvlOverride*",
    "w:lvlOverride": "startOverride lvl",
    "w:settings": """writeProtection view zoom removePersonalInformation removeDateAndTime
        doNotDisplayPageBoundaries displayBackgroundShape printPostScriptOverText
        printFractionalCharacterWidth printFormsData embedTrueTypeFonts embedSystemFonts
        saveSubsetFonts saveFormsData mirrorMargins alignBordersAndEdges
        bordersDoNotSurroundHeader bordersDoNotSurroundFooter gutterAtTop hideSpellingErrors
        hideGrammaticalErrors activeWritingStyle* proofState formsDesign attachedTemplate
        linkStyles stylePaneFormatFilter stylePaneSortMethod documentType mailMerge revisionView
        trackRevisions doNotTrackMoves doNotTrackFormatting documentProtection autoFormatOverride
        styleLockTheme styleLockQFSet defaultTabStop autoHyphenation consecutiveHyphenLimit
        hyphenationZone doNotHyphenateCaps showEnvelope summaryLength clickAndTypeStyle
        defaultTableStyle evenAndOddHeaders bookFoldRevPrinting bookFoldPrinting
        bookFoldPrintingSheets drawingGridHorizontalSpacing drawingGridVerticalSpacing
        displayHorizontalDrawingGridEvery displayVerticalDrawingGridEvery
        doNotUseMarginsForDrawingGridOrigin drawingGridHorizontalOrigin drawingGridVerticalOrigin
        doNotShadeFormData noPunctuationKerning characterSpacingControl printTwoOnOne
        strictFirstAndLastChars noLineBreaksAfter noLineBreaksBefore savePreviewPicture
        doNotValidateAgainstSchema saveInvalidXml ignoreMixedContent alwaysShowPlaceholderText
        doNotDemarcateInvalidXml saveXmlDataOnly useXSLTWhenSaving saveThroughXslt showXMLTags
        alwaysMergeEmptyNamespace updateFields hdrShapeDefaults footnotePr endnotePr compat
        docVars rsids m:mathPr attachedSchema* themeFontLang clrSchemeMapping
        doNotIncludeSubdocsInStats doNotAutoCompressPictures forceUpgrade captions
        readModeInkLockDown smartTagType* shapeDefaults doNotEmbedSmartTags decimalSymbol
        listSeparator""",
    "wp:inline": "extent! effectExtent docPr! cNvGraphicFramePr",
    "m:oMathPara": "oMathParaPr oMath*!",
    **{f"m:{name}": _MATH for name in ("oMath", "e", "num", "den", "sub", "sup", "deg")},
    "m:r": "rPr w:rPr t*",
    "m:rPr": "lit nor|scr sty brk aln",
    "m:f": "fPr num! den!",
    "m:sSub": "sSubPr e! sub!",
    "m:sSup": "sSupPr e! sup!",
    "m:sSubSup": "sSubSupPr e! sub! sup!",
    "m:rad": "radPr deg! e!",
    "m:acc": "accPr e!",
    "m:d": "dPr e*!",
    "m:dPr": "begChr sepChr endChr grow shp ctrlPr",
    "m:nary": "naryPr sub! sup! e!",
    "m:naryPr": "chr limLoc grow subHide supHide ctrlPr",
}


def _compile(parent, sequence):
    slots = sequence.split()
    prefix = parent.partition(":")[0]
    places = {
        name if ":" in name else f"{prefix}:{name}": index
        for index, slot in enumerate(slots)
        for name in slot.rstrip("*!").split("|")
    }
    return slots, places


_RULES = {parent: _compile(parent, sequence) for parent, sequence in _SEQUENCES.items()}


def _name(element):
    """``w:p``; None for what belongs to an extension of the standard."""
    uri, _, local = str(element.tag).removeprefix("{").partition("}")
    return f"{_PREFIXES[uri]}:{local}" if uri in _PREFIXES else None


def _check_children(part, element, name):
    slots, places = _RULES[name]
    children = [child for child in map(_name, element) if child]
    where = f"{part}: {name} holds {' '.join(children[:40])}"
    assert set(children) <= set(places), f"{where}: {set(children) - set(places)} is not allowed"
    found = [places[child] for child in children]
    assert found == sorted(found), f"{where}: out of order"
    counts = Counter(found)
    for index, slot in enumerate(slots):
        assert "*" in slot or counts[index] <= 1, f"{where}: {slot} is repeated"
        assert "!" not in slot or counts[index], f"{where}: {slot} is missing"


def read_parts(docx):
    """The root element of each XML part, by name."""
    with ZipFile(BytesIO(docx)) as archive:
        names = [name for name in archive.namelist() if name.endswith((".xml", ".rels"))]
        return {name: etree.fromstring(archive.read(name)) for name in names}


def find(root, path):
    return root.xpath(path, namespaces=NAMESPACES)


def check_order(docx):
    """Assert that every part's elements are in order, and its ids are unique and resolve."""
    parts = read_parts(docx)
    with ZipFile(BytesIO(docx)) as archive:
        assert len(set(archive.namelist())) == len(archive.namelist()), "a part is repeated"
    for part, root in parts.items():
        for element in root.iter():
            if (name := _name(element)) in _RULES:
                _check_children(part, element, name)
        folder, file = posixpath.split(part)
        related = {rel.get("Id") for rel in parts.get(f"{folder}/_rels/{file}.rels", ())}
        assert set(find(root, "//@r:id | //@r:embed")) <= related, f"{part}: a lost relationship"
        assert not find(root, "//w:tc[*[last()][self::w:tbl]]"), f"{part}: a cell ends in a table"
        kinds = Counter(find(root, "//w:fldChar/@w:fldCharType"))
        assert kinds["begin"] == kinds["end"], f"{part}: a field is not closed"

    def values(path):
        own = (root for part, root in parts.items() if posixpath.dirname(part) == "word")
        return [value for root in own for value in find(root, path)]

    for path in (
        "//w:bookmarkStart/@w:id",
        "//w:bookmarkStart/@w:name",
        "//wp:docPr/@id",
        "//w:style/@w:styleId",
        "//w:num/@w:numId",
        "//w:abstractNum/@w:abstractNumId",
    ):
        repeated = [value for value, count in Counter(values(path)).items() if count > 1]
        assert not repeated, f"{path} is repeated: {repeated}"
    codes = [code.split() for code in values("//w:instrText/text()")]
    cited = [code[1] for code in codes if code[:1] in (["REF"], ["PAGEREF"])]
    for used, defined in (
        (cited + values("//w:hyperlink/@w:anchor"), "//w:bookmarkStart/@w:name"),
        (values("//w:bookmarkStart/@w:id"), "//w:bookmarkEnd/@w:id"),
        (values("//w:numId/@w:val[. != 0]"), "//w:num/@w:numId"),
        (values("//w:abstractNumId/@w:val"), "//w:abstractNum/@w:abstractNumId"),
        *((values(f"//w:{k}Style/@w:val"), "//w:style/@w:styleId") for k in ("p", "r", "tbl")),
    ):
        missing = set(used) - set(values(defined))
        assert not missing, f"{defined} lacks {sorted(missing)}"
