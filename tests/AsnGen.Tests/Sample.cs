namespace X2Stream.AsnGen.Tests;

/// <summary>A made-up protocol in the manner of 3GPP's, with other names and another syntax for its classes.</summary>
internal static class Sample
{
    public const string Module = """
        TOY-Parts { iso (1) 2 } DEFINITIONS AUTOMATIC TAGS ::= BEGIN
        IMPORTS Nothing{} FROM Nowhere;

        Criticality ::= ENUMERATED { reject, ignore, notify }
        Tag ::= INTEGER (0..maxTag) -- ends here -- Code ::= INTEGER (0..255) -- Gone ::= NULL
        maxTag INTEGER ::= 65535
        /* Also ::= NULL */
        id-Colour Tag ::= 3
        id-Boxes Tag ::= 7
        id-paint Code ::= 2

        PART ::= CLASS { &tag Tag UNIQUE, &weight Criticality DEFAULT ignore, &Body, &presence Code }
            WITH SYNTAX { TAG &tag [WEIGHT &weight] IS &Body NEED &presence }
        JOB ::= CLASS { &Ask, &Answer OPTIONAL, &code Code, &weight Criticality }
            WITH SYNTAX { ASK &Ask [ANSWER &Answer] CODE &code WEIGHT &weight }

        Part { PART : Set } ::= SEQUENCE {
            tag PART.&tag ({Set}), weight PART.&weight ({Set}{@tag}), body PART.&Body ({Set}{@tag}) }
        Parts { INTEGER : least, PART : Set } ::= SEQUENCE (SIZE (least..maxTag)) OF Part {{Set}}

        Colour ::= ENUMERATED { red, green, ..., dB-3, dB3 }
        Box ::= SEQUENCE {
            width INTEGER (-5..10 | 20, ...),
            label OCTET STRING (SIZE (3)) OPTIONAL,
            lid CHOICE { none NULL, ..., hinged BOOLEAN },
            colour Colour,
            ...
        }
        Box-List ::= SEQUENCE (SIZE (1..8)) OF Box
        Colour-Part PART ::= { { TAG id-Colour WEIGHT reject IS Colour NEED mandatory } }
        Paint-Parts PART ::= { Colour-Part | { TAG id-Boxes IS Box-List NEED optional }, ... }
        Singles ::= SEQUENCE (SIZE (1..4)) OF Part {{Colour-Part}}
        Paint ::= SEQUENCE { parts Parts { 0, {Paint-Parts} }, ... }
        Painted ::= SEQUENCE { parts Parts { 1, {Colour-Part} }, ... }

        paint JOB ::= { ASK Paint ANSWER Painted CODE id-paint WEIGHT reject }
        Jobs JOB ::= { paint, ... }
        Ask ::= SEQUENCE { code JOB.&code ({Jobs}), weight JOB.&weight ({Jobs}{@code}), body JOB.&Ask ({Jobs}{@code}) }
        Answer ::= SEQUENCE {
            code JOB.&code ({Jobs}), weight JOB.&weight ({Jobs}{@code}), body JOB.&Answer ({Jobs}{@code}) }
        END
        """;
}
