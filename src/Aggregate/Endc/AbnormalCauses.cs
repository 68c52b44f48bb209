using X2Stream.Aggregate.Tables;
using X2Stream.Decode.X2ap;
using static X2Stream.Decode.X2ap.CauseRadioNetwork;

namespace X2Stream.Aggregate.Endc;

/// <summary>
/// Tells the ordinary reasons to modify, change or release an SgNB from failures, by their meanings in 9.2.6.
/// </summary>
internal static class AbnormalCauses
{
    public static bool Include(SgnbProcedure procedure, Cause cause) =>
        procedure is SgnbProcedure.ModificationRefused or SgnbProcedure.ChangeRefused or SgnbProcedure.ReleaseRefused
        || Include(cause);

    public static bool Include(Cause cause) => !(cause.IsNone || IsOrdinary(cause));

    private static bool IsOrdinary(Cause cause) => (CauseKind)cause.Group switch
    {
        CauseKind.RadioNetwork =>
            (CauseRadioNetwork)cause.Index is HandoverDesirableForRadioReasons or TimeCriticalHandover
            or ResourceOptimisationHandover or ReduceLoadInServingCell or LoadBalancing or HandoverOptimisation
            or SwitchOffOngoing or ActionDesirableForRadioReasons or ReduceLoad or ResourceOptimisation
            or TimeCriticalAction or ProcedureCancelled or RRMPurpose or ImproveUserBitRate or UserInactivity
            or MCGMobility or SCGMobility or CountReachesMaxValue or ChoCpcResourcesTobechanged or UePowerSaving
            or NormalRelease or Unspecified,
        CauseKind.Misc => (CauseMisc)cause.Index is CauseMisc.OmIntervention or CauseMisc.Unspecified,
        _ => false,
    };
}
