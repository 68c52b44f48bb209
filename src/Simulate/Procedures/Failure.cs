using X2Stream.Decode.X2ap;
using X2Stream.Simulate.Messages;

namespace X2Stream.Simulate.Procedures;

/// <summary>A way in which a handover fails: its outcome, and whether the target acknowledges it first.</summary>
internal sealed record Failure(Outcome Outcome, bool Acknowledged, CauseValue? Cause = null)
{
    public static readonly Failure NoRoom =
        Rejected(Causes.Radio(CauseRadioNetwork.NoRadioResourcesAvailableInTargetCell));
    private static readonly Failure NoCell = Rejected(Causes.Radio(CauseRadioNetwork.CellNotAvailable));
    private static readonly Failure NotAllowed = Rejected(Causes.Radio(CauseRadioNetwork.HoTargetNotAllowed));
    private static readonly Failure NoTransport =
        Rejected(new() { Transport = CauseTransport.TransportResourceUnavailable });

    public static readonly Failure NeverArrives =
        new(Outcome.Cancelled, Acknowledged: true, Causes.Radio(CauseRadioNetwork.Tx2relocoverallExpiry));

    /// <summary>What goes wrong now and then on any relation, each as often as it is listed.</summary>
    public static IReadOnlyList<Failure> Passing { get; } =
    [
        .. Enumerable.Repeat(NoRoom, 6), NoCell, NotAllowed, NoTransport,
        Rejected(new() { Misc = CauseMisc.ControlProcessingOverload }),
        Rejected(Causes.Radio(CauseRadioNetwork.EncryptionAndOrIntegrityProtectionAlgorithmsNotSupported)),
        .. Enumerable.Repeat(NeverArrives, 3),
        .. Enumerable.Repeat(new Failure(Outcome.Cancelled, Acknowledged: true, Causes.UeLost), 2),
        .. Enumerable.Repeat(new Failure(Outcome.ExecutionTimeout, Acknowledged: true), 2),
        new(Outcome.Cancelled, Acknowledged: false, Causes.Radio(CauseRadioNetwork.TrelocprepExpiry)),
        new(Outcome.PreparationTimeout, Acknowledged: false),
    ];

    /// <summary>What a faulty relation suffers from.</summary>
    public static IReadOnlyList<Failure> Lasting { get; } = [NoRoom, NoCell, NotAllowed, NoTransport, NeverArrives];

    private static Failure Rejected(CauseValue cause) => new(Outcome.Rejected, Acknowledged: false, cause);
}
