using System.IO.Hashing;
using System.Text;

namespace Sep2.Storage;

/// <summary>What a page touches, as hashes, by which a change or a read finds the pages that must be merged before it.</summary>
/// <param name="Hashes">In ascending order.</param>
/// <param name="Folders">The first parts of the paths of its archived records.</param>
internal sealed record PageNames(long[] Hashes, string[] Folders)
{
    // The letters are stored, in the hashes.
    private enum Kind
    {
        Written = 'w',
        Deleted = 'd',
        WrittenBelow = 'b',
        Claimed = 'c',
        Archived = 'a',
    }

    public static PageNames Of(ChangePart part)
    {
        var hashes = new HashSet<long>(SharedBy(part));
        foreach (var (record, deleted) in part.Writes)
        {
            var path = record.Path();
            hashes.Add(HashOf(deleted ? Kind.Deleted : Kind.Written, path));
            hashes.UnionWith(OwnersOf(path).Select(owner => HashOf(Kind.WrittenBelow, owner)));
        }

        return new(
            [.. hashes.Order()],
            [.. part.Discarded.Concat(part.Archived).Select(record => FolderOf(record.Path())).Distinct()]
        );
    }

    /// <summary>The names of the pages that must be merged before the part is checked or written.</summary>
    public static IEnumerable<long> WaitedForBy(ChangePart part)
    {
        var read = part
            .Guards.OfType<Guard.Version>()
            .Select(guard => guard.Path)
            .Concat(part.Writes.Select(write => write.Record.Path()));
        return read.SelectMany(Changing)
            .Concat(part.Guards.OfType<Guard.Exists>().SelectMany(guard => Deleting(guard.Path)))
            .Concat(
                part.Writes.Where(write => write.Deleted)
                    .Select(write => HashOf(Kind.WrittenBelow, write.Record.Path()))
            )
            .Concat(SharedBy(part));
    }

    /// <summary>The names of the pages that write or delete a live record.</summary>
    public static IEnumerable<long> Changing(string path) => Deleting(path).Append(Writing(path));

    public static long Writing(string path) => HashOf(Kind.Written, path);

    /// <summary>The paths above a live record's, whose deletion would delete it too.</summary>
    public static IEnumerable<string> OwnersOf(string path)
    {
        for (var slash = path.IndexOf('/', StringComparison.Ordinal); slash >= 0; slash = path.IndexOf('/', slash + 1))
        {
            yield return path[..slash];
        }
    }

    public static string FolderOf(string archivePath) => archivePath.Split('/', 2)[0];

    public static PageNames Decode(byte[] bytes)
    {
        using var reader = Bytes.Reader(bytes);
        return new([.. reader.ReadList(reader.ReadInt64)], [.. reader.ReadList(reader.ReadText)]);
    }

    public byte[] Encode() =>
        Bytes.Of(writer =>
        {
            writer.WriteList(Hashes, writer.Write);
            writer.WriteList(Folders, writer.Write);
        });

    public bool Has(long hash) => Array.BinarySearch(Hashes, hash) >= 0;

    private static IEnumerable<long> Deleting(string path) =>
        OwnersOf(path).Append(path).Select(owner => HashOf(Kind.Deleted, owner));

    // A new audit entry's path comes from its commit, so no two changes can write the same one.
    private static IEnumerable<long> SharedBy(ChangePart part) =>
        part
            .Discarded.Concat(part.Archived.Where(record => record is not AuditEntry))
            .SelectMany(record => new[] { record.Path(), record.Alias() })
            .OfType<string>()
            .Select(path => HashOf(Kind.Archived, path))
            .Concat(part.Claims().Select(claim => HashOf(Kind.Claimed, claim)));

    private static long HashOf(Kind kind, string name) =>
        (long)XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(name), (long)kind);
}
