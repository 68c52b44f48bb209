using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Archives;

/// <summary>What an archive or a trace held. Disposing it frees the room of its captures.</summary>
internal sealed class Unpacked(CapturePath file, TempFile room) : IDisposable
{
    private readonly HashSet<TempFile> _rooms = [room];

    /// <summary>Ordinary captures, which can be opened any number of times and keep no file open.</summary>
    public List<CapturePath> Captures { get; } = [];

    /// <summary>The members that are no captures, each with what it is.</summary>
    public List<(string Name, string Cause)> Skipped { get; } = [];

    public List<(string Name, string Text)> Warnings { get; } = [];

    public List<CaptureFailure> Failures { get; } = [];

    /// <summary>Whether the file ends too soon, as one does that is still being written.</summary>
    public bool IsCut { get; set; }

    public TempFile Room => room;

    /// <summary>Takes over what one of its members held.</summary>
    public void Add(Unpacked member)
    {
        Captures.AddRange(member.Captures);
        Skipped.AddRange(member.Skipped);
        Warnings.AddRange(member.Warnings);
        Failures.AddRange(member.Failures);
        IsCut |= member.IsCut;
        foreach (TempFile shared in member._rooms.Where(shared => !_rooms.Add(shared)))
        {
            shared.Dispose();
        }
    }

    /// <summary>Makes a capture of what has been appended to the room since it had that length.</summary>
    public void AddCapture(string name, long start, (long Hash, long End)? trace = null)
    {
        long length = room.Length - start;
        Captures.Add(new CapturePath(name, length, InFolder: true)
        {
            Content = () => room.Open(start, length),
            Trace = trace,
        });
    }

    /// <param name="journal">Who hears of what was not read.</param>
    /// <param name="isLive">The file is one of many that a service takes, whose faults are not the service's.</param>
    public void Report(Journal journal, bool isLive = false)
    {
        if (Captures.Count + Failures.Count == 0)
        {
            string cause = Skipped is [var (name, only)] && name == file.Name ? only
                : IsCut ? "it is cut off before its first capture or trace"
                : "it holds no capture or trace"
                    + string.Concat(Skipped.Take(3).Select(member => $"; {member.Name}: {member.Cause}"));
            if (file.InFolder)
            {
                journal.Skip(file.Name, cause);
            }
            else
            {
                journal.Fail(new CaptureFailure(file.Name, 0, cause), isLive);
            }

            return;
        }

        Skipped.ForEach(member => journal.Skip(member.Name, member.Cause));
        Warnings.ForEach(warning => journal.Warn(warning.Name, warning.Text));
        Failures.ForEach(failure => journal.Fail(failure, isLive));
        if (IsCut)
        {
            journal.Cut(file.Name, file.Bytes ?? 0);
        }
    }

    public void Dispose()
    {
        Captures.ForEach(capture => capture.Stream?.Dispose());
        foreach (TempFile shared in _rooms)
        {
            shared.Dispose();
        }
    }
}
