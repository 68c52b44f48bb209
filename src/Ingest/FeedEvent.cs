namespace X2Stream.Ingest;

internal enum FeedEventKind
{
    /// <summary>A source began or ended in the ordinary way.</summary>
    Information,

    /// <summary>Something was skipped, cut short, shifted or refused.</summary>
    Warning,

    /// <summary>A capture could not be read to its end.</summary>
    Failure,
}

/// <summary>Something that the user should hear of. The text is a whole sentence that names the source.</summary>
internal readonly record struct FeedEvent(FeedEventKind Kind, string Source, string Text);

/// <summary>Why a capture could not be read on. In a compressed file, the offset counts unpacked bytes.</summary>
internal sealed record CaptureFailure(string File, long Offset, string Cause)
{
    public override string ToString() => $"{File}: at offset {Offset}: {Cause}";
}
