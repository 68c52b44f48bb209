namespace X2Stream.Decode.Values;

/// <summary>What a Handover Restriction List (9.2.3) says of E-UTRAN.</summary>
internal sealed class RestrictionList
{
    /// <summary>The serving PLMN and its equivalents.</summary>
    public List<Plmn> Allowed { get; } = [];

    public List<(Plmn Plmn, int Tac)> ForbiddenAreas { get; } = [];

    /// <summary>Whether it leaves the UE none of the PLMNs that a cell of that tracking area broadcasts.</summary>
    public bool Forbids(ReadOnlySpan<Plmn> broadcast, int tac)
    {
        foreach (Plmn plmn in broadcast)
        {
            if (Allowed.Contains(plmn) && !ForbiddenAreas.Contains((plmn, tac)))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether it allows every tracking area of the PLMN.</summary>
    public bool AllowsAllOf(Plmn plmn)
    {
        foreach ((Plmn forbidden, _) in ForbiddenAreas)
        {
            if (forbidden == plmn)
            {
                return false;
            }
        }

        return Allowed.Contains(plmn);
    }
}
