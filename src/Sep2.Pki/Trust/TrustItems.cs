using System.Text;

namespace Sep2.Pki;

/// <summary>
/// A folder's revocations and trust stores as named items, so that what is done in several copies at once can be
/// merged. The folder remembers which items it has shared, by which a removal is told from a copy that is behind.
/// </summary>
public sealed class TrustItems(PkiFolder folder)
{
    private const string BarPrefix = "bar/";

    private string MemoryPath => Path.Combine(folder.Location, "shared.json");

    /// <summary>A name covers its content, so an item never changes.</summary>
    public Dictionary<string, byte[]> Read()
    {
        var bars = BarList
            .Load(folder)
            .All.Select(bar => (Place: BarPrefix, Content: Encoding.UTF8.GetBytes(RecordFormat.Write(bar))));
        var files = TrustPurpose.All.SelectMany(purpose =>
            folder
                .Trust.AddedFiles(purpose)
                .Select(path => ($"trust/{purpose.Name}/{Path.GetFileName(path)}/", File.ReadAllBytes(path)))
        );
        return bars.Concat(files)
            .Select(item =>
                (
                    Name: item.Item1
                        + Convert.ToHexStringLower(System.Security.Cryptography.SHA256.HashData(item.Item2)),
                    item.Item2
                )
            )
            .DistinctBy(item => item.Name)
            .ToDictionary();
    }

    /// <summary>What the last <see cref="TryWrite"/> left. A list or a folder that is lost as a whole removes nothing elsewhere.</summary>
    public HashSet<string> Shared()
    {
        var (hasBars, hasStores) = (
            File.Exists(BarList.PathOf(folder)),
            Directory.Exists(Path.Combine(folder.Location, "trust"))
        );
        return File.Exists(MemoryPath)
            ?
            [
                .. PkiFile
                    .Read(
                        MemoryPath,
                        "list",
                        bytes => RecordFormat.Read<string[]>(Pem.Decode(bytes)),
                        maxMebibytes: 256
                    )
                    .Where(name => IsBar(name) ? hasBars : hasStores),
            ]
            : [];
    }

    /// <summary>Makes the folder hold exactly the wanted items.</summary>
    /// <param name="seen">What <see cref="Read"/> gave.</param>
    /// <returns>False if the folder has changed since, and nothing was done.</returns>
    public bool TryWrite(Dictionary<string, byte[]> seen, Dictionary<string, byte[]> wanted)
    {
        using var held = FolderLock.Take(folder.Location);
        if (!Read().Keys.ToHashSet().SetEquals(seen.Keys))
        {
            return false;
        }

        var (gone, added) = (seen.Keys.Except(wanted.Keys).ToList(), wanted.Keys.Except(seen.Keys).ToList());
        if (gone.Concat(added).Any(IsBar))
        {
            BarList.Save(
                folder,
                wanted
                    .Where(item => IsBar(item.Key))
                    .Select(item => RecordFormat.Read<Bar>(Encoding.UTF8.GetString(item.Value)))
                    .OrderBy(bar => bar.Time)
            );
        }

        gone.Where(name => !IsBar(name)).Select(PathOf).ToList().ForEach(File.Delete);
        added
            .Where(name => !IsBar(name))
            .ToList()
            .ForEach(name => PkiFile.Write(PathOf(name), wanted[name], secret: false, overwrite: true));
        PkiFile.Write(MemoryPath, RecordFormat.Write(wanted.Keys), secret: false, overwrite: true);
        return true;
    }

    private static bool IsBar(string name) => name.StartsWith(BarPrefix, StringComparison.Ordinal);

    private string PathOf(string name) =>
        name.Split('/', '\\') is ["trust", var store, [not '.', ..] file, _]
        && TrustPurpose.All.Any(purpose => purpose.Name == store)
            ? Path.Combine(folder.Location, "trust", store, file)
            : throw new PkiException($"'{PeerText.Printable(name, 200)}' is no file of a trust store.");
}
