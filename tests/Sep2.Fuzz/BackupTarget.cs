using System.IO.Compression;
using System.Security.Cryptography;
using Sep2.Admin;
using Sep2.Fleet;
using Sep2.Storage;

namespace Sep2.Fuzz;

/// <summary>The input is a backup's time and entries. It is packed and given its checksum here, or no mutation would get past that.</summary>
internal sealed class BackupTarget : ITarget
{
    private static readonly byte[] Header = [.. "sep2 backup\n"u8, 1, 0, 0, 0];

    public Task<byte[][]> SeedsAsync()
    {
        var modes = new ModeSet([Mode.TargetW.Set(-1500), Mode.Connect.Set(1)]);
        LiveRecord[] records =
        [
            new Device(Key.New(), Id.Parse<Device>("pv"))
            {
                DefaultControl = modes,
                Ratings = new() { MaxW = 5000 },
                Groups = [Key.New()],
            },
            new User("a", Role.Viewer),
        ];
        using var file = new MemoryStream();
        using (var writer = new BackupWriter(file, Inputs.Now))
        {
            writer.Add(new DataFile("pki/a.crt", false, [1]));
            writer.Add(new StoreEntry.Start(new(7, "ab")));
            Array.ForEach(records, record => writer.Add(new StoreEntry.Live(StoreFormat.Encode(record))));
            writer.Add(
                new StoreEntry.Archived(StoreFormat.Encode<ArchivedRecord>(new AuditEntry("group.created", "g")))
            );
            writer.Add(
                new StoreEntry.Readings(
                    Key.New(),
                    ReadingChunk.SeriesOf(0),
                    false,
                    ReadingChunk.Encode([new(Inputs.Now, default, 1.5, Quality.Good, new(15, -1))])
                )
            );
            writer.Finish();
        }

        var bytes = file.ToArray();
        using var seed = new MemoryStream();
        using var entries = new GZipStream(
            new MemoryStream(bytes[(Header.Length + sizeof(long))..^SHA256.HashSizeInBytes]),
            CompressionMode.Decompress
        );
        seed.Write(bytes, Header.Length, sizeof(long));
        entries.CopyTo(seed);
        return Task.FromResult<byte[][]>([seed.ToArray()]);
    }

    public Task RunAsync(byte[] input)
    {
        var (time, path) = (
            Math.Min(input.Length, sizeof(long)),
            Path.Combine(Path.GetTempPath(), $"sep2-fuzz-{Environment.ProcessId}")
        );
        using var file = new MemoryStream();
        file.Write([.. Header, .. input[..time]]);
        using (var entries = new GZipStream(file, CompressionLevel.NoCompression, leaveOpen: true))
        {
            entries.Write(input.AsSpan(time));
        }

        File.WriteAllBytes(path, [.. file.ToArray(), .. SHA256.HashData(file.ToArray())]);
        return Inputs.Allowing<StoreException>(() =>
        {
            try
            {
                new Backups("", null, TimeProvider.System).Verify(path, default);
            }
            finally
            {
                File.Delete(path);
            }
        });
    }
}
