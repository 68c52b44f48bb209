using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Inputs;
using X2Stream.Ingest.Traces;

namespace X2Stream.Ingest.Archives;

/// <summary>
/// Turns archives and traces into ordinary captures in a temporary file. Neither is in time order, and thousands may
/// overlap in time, so they cannot be read where they lie. Everything is told by its content; a member's name is only
/// for messages. One thread uses an unpacker.
/// </summary>
/// <param name="options">The feed's.</param>
/// <param name="threads">Take the members of its archives. Without them it unpacks those itself.</param>
internal sealed class Unpacker(FeedOptions options, MemberThreads? threads = null) : IDisposable
{
    /// <summary>A temporary file goes only when all in it has been read, so a service must take new ones.</summary>
    private const int RoomBytes = 256 << 20;

    private const int StartBytes = 512;

    private readonly TraceWriter _traces = new();
    private TempFile _room = new();

    /// <summary>Unpacks a file. Null where it is no archive or trace, and so is to be read as it is.</summary>
    /// <param name="file">The file. A pipe always gives a result, since its first bytes are gone.</param>
    /// <param name="progress">Hears how many of its bytes each read took.</param>
    public Unpacked? Unpack(CapturePath file, Action<long>? progress = null)
    {
        var result = new Unpacked(file, ShareRoom());
        var limits = new UnpackLimits { FileBytes = file.Bytes ?? long.MaxValue };
        bool isPlain = false;
        Guard(file.Name, result, isMember: false, () => isPlain = !TryUnpack(file, result, limits, progress));
        if (isPlain && file.Bytes is not null)
        {
            result.Dispose();
            return null;
        }

        return result;
    }

    public void Dispose() => _room.Dispose();

    private static bool IsCapture(PeekableStream content) =>
        content.Peek(4) is { Length: 4 } start && CaptureFormat.Recognise(start) is not null;

    /// <summary>A fault costs only the rest of the member that has it.</summary>
    private static void Guard(string name, Unpacked result, bool isMember, Action read)
    {
        try
        {
            read();
        }
        catch (EndOfStreamException)
        {
            result.IsCut = true;
        }
        catch (Exception error) when (error is IOException or InvalidDataException or UnauthorizedAccessException
            && !(isMember && error is UnpackLimitException))
        {
            result.Failures.Add(new CaptureFailure(name, 0, error.Message));
        }
    }

    private TempFile ShareRoom()
    {
        if (!_room.IsShared || _room.Length > RoomBytes)
        {
            _room.Dispose();
            _room = new TempFile();
        }

        return _room.Share();
    }

    private bool TryUnpack(CapturePath file, Unpacked result, UnpackLimits limits, Action<long>? progress)
    {
        Stream stream = file.OpenStream();
        var stored = new PeekableStream(stream, leaveOpen: file.Stream is not null, limits.AddStored + progress);
        (PeekableStream? content, int depth) = (stored, 0);
        try
        {
            content = Compression.Remove(stored, limits, ref depth);
            Stream? seekable = depth == 0 && file.Bytes is not null ? stream : null;
            if (!IsCapture(content) && TryUnpack(new Member(file.Name, content, depth, result, limits, seekable)))
            {
                return true;
            }

            result.Captures.Add(file with { Stream = content });
            content = null;
            return false;
        }
        finally
        {
            content?.Dispose();
        }
    }

    private bool TryUnpack(Member member)
    {
        ReadOnlySpan<byte> start = member.Content.Peek(StartBytes);
        if (ZipMembers.Begins(start) || TarMembers.Begins(start))
        {
            UnpackLimits.CheckDepth(member.Depth + 1);
            ReadMembers(member, ZipMembers.Begins(start)
                ? ZipMembers.Of(member.Content, member.Seekable, member.Limits)
                : TarMembers.Of(member.Content));
            return true;
        }

        if (TraceReader.MayBegin(start))
        {
            new TraceReader(member.Name, member.Content, member.Result, _traces, options.NewTraceLocator?.Invoke())
                .Read();
            return true;
        }

        return false;
    }

    private void ReadMembers(Member archive, IEnumerable<(string Name, Func<Stream> Open)> members)
    {
        // The results are taken in the order of the archive, whichever thread is first.
        Queue<Task<MemberResult>> started = [];
        UnpackLimitException? limit = null;
        try
        {
            foreach ((string name, Func<Stream> open) in members.TakeWhile(_ => limit is null))
            {
                archive.Limits.AddMember();
                string shown = string.Concat(name.Take(300).Select(c => char.IsControl(c) ? '?' : c));
                started.Enqueue(Start($"{archive.Name}/{shown}", open, archive));
                Take(result => result.IsCompleted);
            }
        }
        finally
        {
            Take(_ => true);
        }

        if (limit is not null)
        {
            throw limit;
        }

        void Take(Func<Task, bool> isDue)
        {
            while (started.TryPeek(out Task<MemberResult>? first) && isDue(first))
            {
                MemberResult result = started.Dequeue().GetAwaiter().GetResult();
                archive.Result.Add(result.Content);
                limit ??= result.Limit;
            }
        }
    }

    private Task<MemberResult> Start(string name, Func<Stream> open, Member archive) => threads is null
        ? Task.FromResult(UnpackMember(name, open, archive))
        : threads.Start(open, (unpacker, piped) => unpacker.UnpackMember(name, () => piped, archive));

    private MemberResult UnpackMember(string name, Func<Stream> open, Member archive)
    {
        var result = new Unpacked(new CapturePath(name, null), ShareRoom());
        try
        {
            Guard(name, result, isMember: true, () => ReadMember(name, open(), archive with { Result = result }));
            return new MemberResult(result, null);
        }
        catch (UnpackLimitException limit)
        {
            return new MemberResult(result, limit);
        }
    }

    private void ReadMember(string name, Stream stream, Member archive)
    {
        (int depth, Unpacked result) = (archive.Depth + 1, archive.Result);
        using var stored = new PeekableStream(stream);
        using PeekableStream content = Compression.Remove(stored, archive.Limits, ref depth);
        if (IsCapture(content))
        {
            long start = result.Room.Length;
            try
            {
                result.Room.Append(content);
            }
            finally
            {
                result.AddCapture(name, start);
            }
        }
        else if (!TryUnpack(new Member(name, content, depth, result, archive.Limits)))
        {
            result.Skipped.Add((name, UnreadFormats.Describe(content.Peek(StartBytes))));
        }
    }

    /// <summary>What a member held, and the limit that ends its whole file, if it reached one.</summary>
    private sealed record MemberResult(Unpacked Content, UnpackLimitException? Limit);

    /// <summary>
    /// A file or a member without its compression, how many layers were around it, and the same bytes to be read in any
    /// order, where it has them.
    /// </summary>
    private sealed record Member(
        string Name, PeekableStream Content, int Depth, Unpacked Result, UnpackLimits Limits, Stream? Seekable = null);
}
