namespace Sep2.Storage;

/// <summary>The archived records, and their aliases.</summary>
internal sealed class ArchiveTables(IRows<ArchiveRow> archive, IRows<string> aliases)
{
    /// <summary>Leaves out the <see cref="CurrentDocuments"/>, which the engine stores with the readings.</summary>
    public void Write(ChangePart part)
    {
        foreach (var record in part.Discarded)
        {
            Delete(record.Path(), record.Alias());
        }

        foreach (var record in part.Archived.Where(record => CurrentDocuments.Of(record) is null))
        {
            Put(record, StoreFormat.Encode(record));
        }
    }

    public void Put(ArchivedRecord record, byte[] json) => Put(record.Path(), ArchiveRow.Of(record, json));

    public void Put(string path, ArchiveRow row)
    {
        if (row.Rank != 0 && archive.Find(path)?.Rank > row.Rank)
        {
            return;
        }

        if (row.Alias is { } alias)
        {
            if (aliases.Find(alias) is { } replaced)
            {
                archive.Delete(replaced);
            }

            aliases.Put(alias, path);
        }

        archive.Put(path, row);
    }

    public void Delete(string path, string? alias)
    {
        archive.Delete(path);
        if (alias is not null && aliases.Find(alias) == path)
        {
            aliases.Delete(alias);
        }
    }
}
