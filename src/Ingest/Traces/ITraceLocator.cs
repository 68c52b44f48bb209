namespace X2Stream.Ingest.Traces;

/// <summary>What a trace says of its eNB, in its own words.</summary>
/// <param name="File">The name of its file, with those of the archives around it.</param>
/// <param name="Sender">The <c>elementDn</c> of its <c>fileSender</c>.</param>
/// <param name="Mcc">That of its first <c>traceSessionRef</c>.</param>
/// <param name="Mnc">The same.</param>
internal sealed record TraceHeader(string File, string Sender = "", string Mcc = "", string Mnc = "");

/// <summary>
/// Works out the eNB and the cells of one trace. That takes ASN.1, which this project does not know, so both are only
/// numbers here, and 0 where they are unknown.
/// </summary>
internal interface ITraceLocator
{
    /// <summary>What the user should know, once the trace has been read.</summary>
    IEnumerable<string> Warnings { get; }

    /// <summary>
    /// Looks at a message, and tells how many of its first bytes are needed. The rest may name a subscriber.
    /// </summary>
    int Note(TracedKind kind, string cell, long session, ReadOnlySpan<byte> message);

    /// <summary>The eNB, by the messages so far.</summary>
    long Locate(TraceHeader header);

    /// <summary>After <see cref="Locate"/>: the cell of a message that was noted.</summary>
    long CellOf(TracedKind kind, string cell, long session);
}
