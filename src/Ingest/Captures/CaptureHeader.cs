namespace X2Stream.Ingest.Captures;

/// <summary>What a capture's headers have said so far, which a reader needs to go on from the middle.</summary>
internal sealed class CaptureHeader
{
    public bool IsPcapng { get; init; }

    /// <summary>Whether the file's own header has been read.</summary>
    public bool IsRead { get; set; }

    public bool BigEndian { get; set; }

    public long Frames { get; set; }

    // Of pcap
    public int LinkType { get; set; }

    public int RecordHeaderBytes { get; set; }

    public bool Nanoseconds { get; set; }

    public PcapLengths Lengths { get; set; }

    /// <summary>Of the present section of pcapng.</summary>
    public List<PcapngInterface> Interfaces { get; init; } = [];
}

/// <summary>Before version 2.3 the wire length came first, and files of 2.3 have it either way.</summary>
internal enum PcapLengths : byte
{
    CapturedFirst,
    WireFirst,
    Either,
}

/// <summary>Where a <see cref="CaptureReader"/> stands.</summary>
internal sealed record ReaderPosition(long Offset, CaptureState State, string Cause, CaptureHeader? Header);
