namespace Sep2.Storage;

/// <summary>A batch of commits, as a row of the feed holds it.</summary>
internal static class FeedFormat
{
    public static byte[] Encode(IReadOnlyList<Commit> commits)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        void WriteAll<T>(IReadOnlyList<T> items, Action<T> write)
        {
            writer.Write7BitEncodedInt(items.Count);
            items.ToList().ForEach(write);
        }

        WriteAll(commits, commit =>
        {
            writer.Write(commit.Stamp.Sequence);
            writer.Write(commit.Stamp.Time.UtcTicks);
            WriteAll(commit.Writes, write =>
            {
                writer.WriteSized(StoreFormat.Encode(write.Record));
                writer.Write(write.Deleted);
            });

            // Other nodes need to know that a document came, and read it only when it is asked for.
            WriteAll(commit.Archived, record =>
                writer.WriteSized(
                    StoreFormat.Encode(record is DeviceDocument document ? document with { Content = [] } : record)
                )
            );
            WriteAll(commit.Readings, found =>
            {
                writer.Write(found.Device.Bits);
                writer.Write(ReadingChunk.NumberOf(found.Series));
                ReadingChunk.Write(writer, found.Reading);
            });
        });
        return bytes.ToArray();
    }

    public static List<Commit> Decode(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        List<T> ReadAll<T>(Func<T> read) => [.. Enumerable.Range(0, reader.Read7BitEncodedInt()).Select(_ => read())];

        return ReadAll(() =>
            new Commit(
                new(reader.ReadInt64(), new(reader.ReadInt64(), TimeSpan.Zero)),
                ReadAll(() => new Write(StoreFormat.Decode<LiveRecord>(reader.ReadSized()), reader.ReadBoolean())),
                ReadAll(() => StoreFormat.Decode<ArchivedRecord>(reader.ReadSized())),
                ReadAll(() =>
                    new DeviceReading(
                        new(reader.ReadUInt64()),
                        ReadingChunk.SeriesOf(reader.ReadInt32()),
                        ReadingChunk.Read(reader)
                    )
                )
            )
        );
    }
}
