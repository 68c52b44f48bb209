using X2Stream.Decode;
using X2Stream.Decode.X2ap;

namespace X2Stream.Cli.Decoding;

/// <summary>Words what <c>decode</c> could not decode, left out or did not know.</summary>
internal static class DecodeSummary
{
    private const int MaxIdsNamed = 20;

    public static List<string> Of(MessageLines[] batches)
    {
        long printed = batches.Sum(batch => batch.Printed), errors = batches.Sum(batch => batch.Errors),
            unreadable = batches.Sum(batch => batch.Unreadable);
        List<string> lines = [];
        if (printed == 0)
        {
            long seen = batches.Sum(batch => batch.Filtered) + unreadable;
            lines.Add(seen == 0 ? "the input has no X2AP message" : $"no message matches --message, of {seen} read");
        }

        if (errors > 0)
        {
            lines.Add($"could not be decoded: {errors} of {printed}");
        }

        if (unreadable > 0)
        {
            lines.Add($"too broken to tell their type, so left out by --message: {unreadable}");
        }

        lines.AddRange(batches.SelectMany(batch => batch.Notes)
            .AggregateBy(note => note.Key, 0L, (sum, note) => sum + note.Value)
            .GroupBy(note => note.Key.Kind).OrderBy(group => group.Key).Select(Describe));
        return lines;
    }

    private static string Describe(IGrouping<NoteKind, KeyValuePair<DecodeNote, long>> notes)
    {
        string what = notes.Key switch
        {
            NoteKind.UnknownIe => "unknown IEs",
            NoteKind.UnknownProcedure => "messages of unknown procedures",
            NoteKind.UnknownPduKind => "PDUs of an unknown kind",
            NoteKind.UnknownEnumerationValue => "unknown enumeration values",
            NoteKind.UnknownAlternative => "unknown choice alternatives",
            NoteKind.UnknownAddition => "unknown extension additions",
            NoteKind.MisfitBoundIe => "values that do not fit their --ie type",
            _ => "values followed by extra bytes",
        };
        string[] ids =
        [
            .. notes.Where(note => note.Key.Id >= 0).OrderByDescending(note => note.Value).ThenBy(note => note.Key.Id)
                .Select(note => $"{Name(note.Key)}: {note.Value}"),
        ];
        string more = ids.Length > MaxIdsNamed ? $", and {ids.Length - MaxIdsNamed} more" : "";
        string detail = ids.Length == 0 ? "" : $" ({string.Join(", ", ids.Take(MaxIdsNamed))}{more})";
        return $"{what}: {notes.Sum(note => note.Value)}{detail}";
    }

    private static string Name(DecodeNote note) =>
        note.Kind == NoteKind.UnknownProcedure ? $"code {note.Id}"
        : IeId.NameOf(note.Id) is { } name ? $"id {note.Id}, {name} out of place"
        : $"id {note.Id}";
}
