namespace X2Stream.Ingest.Associations;

/// <summary>
/// Finds the sides that use a verification tag, the newest first. The chains run through the associations themselves,
/// in both directions, since any number of sides may share a tag and each must leave in constant time.
/// </summary>
internal sealed class TagIndex : IMeasured
{
    private readonly Pool<Association> _associations;
    private readonly FlatMap<long, Sender> _newest = new();

    public TagIndex(Pool<Association> associations)
    {
        _associations = associations;
        for (int sender = 2; sender < associations.Length * 2; sender++)
        {
            Add(new Sender(sender));
        }
    }

    public long Bytes => _newest.Bytes;

    public Sender First(uint tag) => _newest.Find(tag) is >= 0 and int entry ? _newest[entry].Value : default;

    public Sender Next(Sender sender) => SideOf(sender).NextByTag;

    public void Add(Sender sender)
    {
        ref Side side = ref SideOf(sender);
        if (side.Live.Has(DirectionTraits.HasTag))
        {
            ref Sender head = ref _newest.GetOrAdd(side.Live.Tag);
            (side.PreviousByTag, side.NextByTag) = (default, head);
            if (head.Exists)
            {
                SideOf(head).PreviousByTag = sender;
            }

            head = sender;
        }
    }

    /// <summary>Call it before the side's tag changes.</summary>
    public void Remove(Sender sender)
    {
        ref Side side = ref SideOf(sender);
        if (!side.Live.Has(DirectionTraits.HasTag))
        {
            return;
        }

        if (side.NextByTag.Exists)
        {
            SideOf(side.NextByTag).PreviousByTag = side.PreviousByTag;
        }

        if (side.PreviousByTag.Exists)
        {
            SideOf(side.PreviousByTag).NextByTag = side.NextByTag;
        }
        else if (side.NextByTag.Exists)
        {
            _newest.GetOrAdd(side.Live.Tag) = side.NextByTag;
        }
        else
        {
            _newest.Remove(side.Live.Tag);
        }
    }

    private ref Side SideOf(Sender sender) => ref _associations[sender.Association].Of(sender.Side);
}
