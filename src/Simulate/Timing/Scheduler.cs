namespace X2Stream.Simulate.Timing;

/// <summary>
/// The simulated clock. Actors wait on a wheel of slots about a millisecond long, and only those of the current slot
/// are sorted, so a step costs the same among millions of actors as among a few.
/// </summary>
internal sealed class Scheduler
{
    public const long Millisecond = 1000, Second = 1000 * Millisecond, Minute = 60 * Second;
    private const int SlotBits = 10, SlotCount = 1 << 17;

    private readonly Actor?[] _wheel = new Actor?[SlotCount];
    private readonly PriorityQueue<Actor, long> _current = new();
    private long _slot;

    /// <summary>Microseconds since the simulation began.</summary>
    public long NowUs { get; private set; }

    public void Start(IEnumerator<long> script, long afterUs = 0) => Start(new Script(script), afterUs);

    public void Start(Actor actor, long afterUs)
    {
        actor.DueUs = NowUs + afterUs;
        Place(actor);
    }

    /// <summary>
    /// Moves the clock to the next actor that is due before <paramref name="endUs"/>, if there is one.
    /// </summary>
    public Actor? TakeNext(long endUs)
    {
        while (_current.Count == 0 && _slot < endUs >> SlotBits)
        {
            ref Actor? head = ref _wheel[++_slot % SlotCount];
            Actor? actor = head;
            head = null;
            while (actor is not null)
            {
                Actor? next = actor.NextInSlot;
                actor.NextInSlot = null;
                Place(actor);
                actor = next;
            }
        }

        if (!_current.TryPeek(out _, out long dueUs) || dueUs >= endUs)
        {
            return null;
        }

        NowUs = dueUs;
        return _current.Dequeue();
    }

    public void StopAt(long endUs) => NowUs = endUs;

    // An actor more than one turn of the wheel ahead is simply placed again on each turn.
    private void Place(Actor actor)
    {
        long slot = actor.DueUs >> SlotBits;
        if (slot <= _slot)
        {
            _current.Enqueue(actor, actor.DueUs);
        }
        else
        {
            actor.NextInSlot = _wheel[slot % SlotCount];
            _wheel[slot % SlotCount] = actor;
        }
    }
}
