using X2Stream.Ingest.Live;
using X2Stream.Ingest.Live.Watching;

namespace X2Stream.Pipeline.Version1;

/// <summary>
/// The live sources' part of a version 1 checkpoint. It knew the progress of folders only. The shift that it may have
/// given a folder's times is dropped.
/// </summary>
internal static class LiveImport
{
    public static LiveState Read(BinaryReader reader)
    {
        (_, long newest) = (reader.ReadBoolean(), reader.ReadInt64());
        var state = new LiveState { Newest = newest > 0 ? newest : null };
        for (int left = reader.ReadCount(); left > 0; left--)
        {
            string key = reader.ReadString();
            var folder = new BinaryReader(new MemoryStream(reader.ReadArray<byte>()));
            (long progress, _) = (folder.ReadInt64(), folder.ReadInt64());
            state.Progress.Add(new SourceProgress { Source = key, Newest = progress, IsExpected = true });
            state.Folders[key] = ReadFolder(folder);
        }

        return state;
    }

    private static FolderState ReadFolder(BinaryReader reader)
    {
        var folder = new FolderState { NextRank = reader.ReadInt64() };
        for (int left = reader.ReadCount(); left > 0; left--)
        {
            (int length, uint checksum, long time) = (reader.ReadInt32(), reader.ReadUInt32(), reader.ReadInt64());
            (long rank, long newest) = (reader.ReadInt64(), reader.ReadInt64());
            byte[] position = reader.ReadArray<byte>();
            (_, long knownBytes, bool[] flags) = (reader.ReadInt64(), reader.ReadInt64(), reader.ReadArray<bool>());
            folder.Captures[new CaptureId(time, checksum, length)] = new WatchedCapture
            {
                Rank = rank,
                Newest = newest,
                Position = position is [] ? null : new BinaryReader(new MemoryStream(position)).ReadPosition(),
                KnownBytes = knownBytes,
                IsQueued = flags[0],
                IsBroken = flags[1],
                WarnedOfCut = flags[2],
                HasPredecessor = flags[3],
            };
        }

        folder.Reported.UnionWith(Enumerable.Range(0, reader.ReadCount()).Select(_ => reader.ReadString()));
        return folder;
    }
}
