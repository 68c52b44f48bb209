using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Readers;

/// <summary>
/// Reads the Criticality Diagnostics (9.2.7) of an ERROR INDICATION: an error for each IE, or one for the procedure.
/// </summary>
internal static class Diagnostics
{
    public static void Read(PerReader value, List<ProtocolError> errors)
    {
        var diagnostics = CriticalityDiagnostics.From(value);
        int kind = diagnostics.HasTriggeringMessage ? (int)diagnostics.TriggeringMessage : ErrorCodes.AnyKind;
        var error = new ProtocolError(
            ProtocolErrorKind.ErrorIndication,
            ErrorCodes.Message(kind, diagnostics.HasProcedureCode ? diagnostics.ProcedureCode : -1),
            Criticality: (sbyte)(diagnostics.HasProcedureCriticality ? (int)diagnostics.ProcedureCriticality : -1));
        if (!diagnostics.HasIEsCriticalityDiagnostics)
        {
            errors.Add(error);
            return;
        }

        foreach (CriticalityDiagnosticsIEListItem ie in diagnostics.IEsCriticalityDiagnostics)
        {
            errors.Add(error with
            {
                IeId = ie.IEID,
                Criticality = (sbyte)ie.IECriticality,
                Detail = ie.TypeOfError switch
                {
                    TypeOfError.Missing => ErrorCodes.Missing,
                    TypeOfError.NotUnderstood => ErrorCodes.NotUnderstood,
                    _ => -1,
                },
            });
        }
    }
}
