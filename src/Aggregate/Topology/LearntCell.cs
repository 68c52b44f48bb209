namespace X2Stream.Aggregate.Topology;

/// <summary>What RRC containers have told of one cell.</summary>
internal struct LearntCell
{
    public RadioCell Radio;

    /// <summary>When it got that PCI and carrier, and when it was last seen.</summary>
    public long FirstTime, LastTime;

    /// <summary>When a handover command last named it.</summary>
    public long CommandTime;

    /// <summary>The cells where it has sent UEs, and the number of the newest; -1 ends a chain.</summary>
    public int TargetCount, FirstTarget;

    /// <summary>The number of the next cell of its <see cref="EnbGroup"/>.</summary>
    public int Next;
}

/// <summary>A cell that another hands over to. One that only a trace has shown has a PCI and nothing else.</summary>
internal struct HandoverTarget
{
    private const int SettledLead = 3, LongestLead = 8;

    public CellId Cell;
    public RadioCell Radio;

    /// <summary>The first and the last handover since it got that PCI and carrier.</summary>
    public long FirstTime, LastTime;

    /// <summary>The settings of most UEs of late, and by how many they lead. Voice calls often have others.</summary>
    public A3Setting A3;
    public byte Lead;

    /// <summary>They have led by several.</summary>
    public bool IsSettled;

    /// <summary>The number of the same source's next target.</summary>
    public int Next;

    /// <summary>The Boyer-Moore majority vote, bounded so that a change soon wins. True for news.</summary>
    public bool Vote(A3Setting setting)
    {
        if (setting != A3)
        {
            (A3, Lead, IsSettled) = Lead == 0 ? (setting, (byte)1, false) : (A3, (byte)(Lead - 1), IsSettled);
            return setting == A3;
        }

        bool settles = !IsSettled && Lead + 1 == SettledLead;
        (Lead, IsSettled) = ((byte)Math.Min(Lead + 1, LongestLead), IsSettled || settles);
        return settles;
    }
}
