using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using MessageType = X2Stream.Decode.X2ap.MessageType;

namespace X2Stream.Aggregate.Messages;

/// <summary>A UE's IDs at both ends of an EN-DC link.</summary>
internal readonly record struct EndcUe(uint MenbId, uint? SgnbId);

/// <summary>
/// What the analysis has read of one message; one instance serves them all. A message is read whole before it changes
/// anything, so a broken one changes nothing.
/// </summary>
internal sealed class Message
{
    public MessageType Type;
    public MessageValues Values;

    /// <summary>The side of its link that sent it.</summary>
    public int Side;

    /// <summary>The code of its kind and procedure in <c>protocol_errors</c>.</summary>
    public int Code;

    /// <summary>What a request or an acknowledge adds to its attempt.</summary>
    public HandoverEvent Handover;
    public MobilityFailureEvent Failure;

    // Each of these is valid where its field is present.
    public List<CellId> Candidates { get; } = [];

    public List<EndcUe> ResetUes { get; } = [];

    public List<CellLoadEvent> Loads { get; } = [];

    public InterferenceReports Interference { get; } = new();

    public ConfigurationChange Configuration { get; } = new();

    /// <summary>What is wrong with it, or what it says is wrong with another.</summary>
    public List<ProtocolError> Errors { get; } = [];

    public bool Has(Field field) => (Values.Present & field) != 0;
}

/// <summary>The small values of a message, which are zero where it lacks them.</summary>
internal struct MessageValues
{
    public Field Present;

    /// <summary>Each UE X2AP ID with its extension.</summary>
    public uint OldId, NewId, MenbId, SenbId, SgnbId;

    /// <summary>The stay in the first cell of the UE's history, in tenths of a second.</summary>
    public int Stay;
    public CellId Cell, LastCell, CellBefore;
    public Cause Cause;
    public byte TimeToWaitS;

    /// <summary>A conditional request replaces an earlier one; a reconfiguration was refused.</summary>
    public bool Replaces, Refuses;

    /// <summary>A report has the same bytes as the last one of its type.</summary>
    public bool Repeats;
}
