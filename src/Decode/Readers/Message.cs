using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;
using Cause = X2Stream.Decode.Values.Cause;

namespace X2Stream.Decode.Readers;

/// <summary>
/// The typed value of one message; one instance serves them all. Only the parts that belong to its type are valid.
/// </summary>
internal sealed class Message
{
    public MessageType Type;

    /// <summary>The code of its kind and procedure in <c>protocol_errors</c>.</summary>
    public int Code;

    /// <summary>A report has the same bytes as the last one of its type.</summary>
    public bool Repeats;

    // What many types have.
    public UeIds Ids;
    public Cause Cause;

    /// <summary>The candidate that an answer to a HANDOVER REQUEST, or a HANDOVER SUCCESS, is for.</summary>
    public CellId Candidate;
    public HandoverRequestInfo Request;
    public HandoverAckInfo Ack;
    public AdditionRequestInfo Addition;
    public FailureInfo Failure;
    public MobilityChangeInfo MobilityChange;
    public ChangeRange? AcceptedRange;
    public StatusRefusalInfo StatusRefusal;
    public DataVolume Usage;

    /// <summary>The A3 settings in a HANDOVER REQUEST's container, for every carrier.</summary>
    public A3Table SourceA3;
    public int BrokenContainers;

    /// <summary>The cell for which a UE's context is retrieved. The message leaves its PLMN out.</summary>
    public uint NewEci;

    /// <summary>An SGNB RECONFIGURATION COMPLETE is a refusal.</summary>
    public bool Refuses;
    public byte TimeToWaitS;

    /// <summary>Valid where a HANDOVER REQUEST has a serving PLMN.</summary>
    public RestrictionList Restrictions { get; } = new();

    /// <summary>The candidates that a cancel names; none means all.</summary>
    public List<CellId> CancelledCells { get; } = [];

    public List<EndcUe> ResetUes { get; } = [];

    /// <summary>The neighbours in an RLF report.</summary>
    public List<HeardCell> Heard { get; } = [];

    public List<LoadReport> Loads { get; } = [];

    public InterferenceReports Interference { get; } = new();

    public ConfigurationChange Configuration { get; } = new();

    /// <summary>The octets of an X2 TNL configuration info, where the user has bound that IE.</summary>
    public List<byte> TnlInfo { get; } = [];

    /// <summary>What is wrong with it, or what it says is wrong with another.</summary>
    public List<ProtocolError> Errors { get; } = [];
}

/// <summary>The UE X2AP IDs of a message, each with its extension. Zero is an ID like any other.</summary>
internal struct UeIds
{
    public uint Old, New, Menb, Senb, Sgnb;
    public bool HasOld, HasNew, HasMenb, HasSenb, HasSgnb;

    public readonly uint? NewIfSent => HasNew ? New : null;

    public readonly EndcUe Endc => new(Menb, HasSgnb ? Sgnb : null);
}
