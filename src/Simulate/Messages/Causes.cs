using X2Stream.Decode.X2ap;

namespace X2Stream.Simulate.Messages;

/// <summary>The causes (9.2.6) that several procedures use.</summary>
internal static class Causes
{
    public static CauseValue RadioReasons { get; } = Radio(CauseRadioNetwork.HandoverDesirableForRadioReasons);

    public static CauseValue TimeCritical { get; } = Radio(CauseRadioNetwork.TimeCriticalHandover);

    public static CauseValue ReduceLoad { get; } = Radio(CauseRadioNetwork.ReduceLoadInServingCell);

    public static CauseValue ProcedureCancelled { get; } = Radio(CauseRadioNetwork.ProcedureCancelled);

    public static CauseValue UeLost { get; } = Radio(CauseRadioNetwork.RadioConnectionWithUELost);

    public static CauseValue Radio(CauseRadioNetwork value) => new() { RadioNetwork = value };

    /// <summary>As the tables write it.</summary>
    public static string Name(this CauseValue cause) => cause switch
    {
        { RadioNetwork: { } value } => $"radioNetwork/{value.AsnName()}",
        { Transport: { } value } => $"transport/{value.AsnName()}",
        { Protocol: { } value } => $"protocol/{value.AsnName()}",
        _ => $"misc/{cause.Misc!.Value.AsnName()}",
    };
}
