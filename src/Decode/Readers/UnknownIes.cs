using X2Stream.Decode.Values;

namespace X2Stream.Decode.Readers;

/// <summary>
/// Notes the IEs of a message that neither the standard nor the user's bindings know where they stand.
/// </summary>
internal sealed class UnknownIes(Message message, IeBindings bindings, bool isStrict)
{
    public void Note(in IeField ie)
    {
        // The strict checker reports them itself, from every container.
        if (!isStrict && !bindings.Contains(ie.Id))
        {
            message.Errors.Add(
                new ProtocolError(ProtocolErrorKind.UnknownIe, message.Code, ie.Id, (sbyte)ie.Criticality));
        }
    }

    public void NoteIfOutside(IeSet known, in IeField ie)
    {
        if (known.IndexOf(ie.Id) < 0)
        {
            Note(ie);
        }
    }

    public void NoteOutside(IeSet known, in IeList ies)
    {
        if (ies.Count > 0)
        {
            TryFind(ies, known, -1, out _);
        }
    }

    /// <summary>Finds an IE in a container, and notes those that its set lacks.</summary>
    public bool TryFind(IeList ies, IeSet known, int id, out PerReader value)
    {
        bool found = false;
        value = default;
        foreach (IeField ie in ies)
        {
            if (ie.Id == id)
            {
                value = ie.Value;
                found = true;
            }

            NoteIfOutside(known, ie);
        }

        return found;
    }
}
