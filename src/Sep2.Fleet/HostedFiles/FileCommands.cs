namespace Sep2.Fleet;

public sealed class FileCommands(FileIndex fileIndex, FileContents contents, FleetWriter writer)
{
    private const int MaxFiles = 1000;
    private const int MaxDevices = 10_000;

    public Task<Creation<HostedFile>> CreateAsync(Requester actor, HostedFile file) =>
        writer.CommitAsync(actor, change =>
        {
            if (fileIndex.Find(file.Id) is { } existing)
            {
                return Creation.Repeated(existing, existing.Request, file.Request, $"File '{file.Id}'");
            }

            if (fileIndex.Count >= MaxFiles)
            {
                throw FleetException.LimitReached(
                    null,
                    $"The server holds at most {MaxFiles} files. Delete one first."
                );
            }

            Put(change, file, "file.created");
            return new(file, IsNew: true);
        });

    /// <param name="edit">Changes whom the file is for, or when it is activated.</param>
    public Task UpdateAsync(Requester actor, Id<HostedFile> id, Func<HostedFile, HostedFile> edit) =>
        writer.CommitAsync(actor, change =>
        {
            var before = Existing(id);
            var after = edit(before);
            if (after with { Devices = before.Devices } != before || !after.Devices.SequenceEqual(before.Devices))
            {
                Put(change, after, "file.updated");
            }
        });

    /// <summary>Gives a file its content, from which moment devices are offered it. The same content again changes nothing.</summary>
    /// <param name="sha256">What the content must hash to, if the caller knows that.</param>
    public async Task UploadAsync(
        Requester actor,
        Id<HostedFile> id,
        Stream source,
        string? sha256,
        CancellationToken cancel
    )
    {
        var fileKey = Existing(id).Key;
        var contentKey = Key.New();
        try
        {
            var content = await contents.StoreAsync(contentKey, source, cancel);
            RequireWhole(content, sha256);
            if (await writer.CommitAsync(actor, change => Attach(change, id, fileKey, content)))
            {
                return;
            }
        }
        catch (Exception failure) when (failure is FleetException or IOException or OperationCanceledException)
        {
            // After a failure of the store the content may be attached, so retention decides about it.
            await contents.DeleteAsync(contentKey);
            throw;
        }

        await contents.DeleteAsync(contentKey);
    }

    public async Task DeleteAsync(Requester actor, Id<HostedFile> id)
    {
        var deleted = await writer.CommitAsync(actor, change =>
        {
            var file = Existing(id);
            change.Delete(file);
            change.Audit(new("file.deleted", $"file {id}") { Group = file.Group?.Id });
            return file;
        });
        if (deleted.Content is { } content)
        {
            await contents.DeleteAsync(content.Key);
        }
    }

    private static void RequireWhole(FileContent content, string? sha256)
    {
        if (content.Size == 0)
        {
            throw new FleetException(Refusal.Invalid, null, "The body is empty. Send the file's bytes as the body.");
        }

        if (sha256 is not null && !sha256.Equals(content.Sha256, StringComparison.OrdinalIgnoreCase))
        {
            throw FleetException.Invalid(
                "sha256",
                $"The {content.Size} bytes that arrived have the SHA-256 {content.Sha256}."
            );
        }
    }

    // The lengths are those of 2030.5. A device compares these texts with its own, so none may be cut.
    private static void ValidateText(string? text, string field, int maxLength)
    {
        Text.Validate(text, field);
        if (text?.Length == 0 || text?.Length > maxLength)
        {
            throw FleetException.Invalid(field, $"{field} has 1 to {maxLength} characters.");
        }
    }

    private static void Put(Change change, HostedFile file, string action)
    {
        ValidateText(file.MfModel, "mfModel", 32);
        ValidateText(file.MfVer, "mfVer", 16);
        ValidateText(file.MfHwVer, "mfHwVer", 32);
        if (file.Devices.Length > MaxDevices)
        {
            throw FleetException.LimitReached("devices", $"A file names at most {MaxDevices} devices. Use a group.");
        }

        if (file.ActivateTime < DateTimeOffset.UnixEpoch)
        {
            throw FleetException.Invalid("activateTime", "activateTime is before 1970.");
        }

        change.Put(file);
        var detail =
            $"file {file.Id}: version {file.MfVer} for {file.MfModel}; {file.Devices.Length} named devices; "
            + $"activation {file.ActivateTime?.Rfc3339() ?? "not set"}; SHA-256 {file.Content?.Sha256 ?? "none yet"}";
        change.Audit(new(action, detail) { Group = file.Group?.Id });
    }

    /// <returns>False if the file has the same content already.</returns>
    private bool Attach(Change change, Id<HostedFile> id, Key fileKey, FileContent content)
    {
        var file = Existing(id);
        if (file.Key != fileKey)
        {
            throw FleetException.Conflict(null, $"File '{id}' was deleted during the upload.");
        }

        if (file.Content is null)
        {
            Put(change, file with { Content = content }, "file.uploaded");
            return true;
        }

        return file.Content.Sha256 == content.Sha256
            ? false
            : throw FleetException.Conflict(
                null,
                $"File '{id}' has other content, which devices may be loading. Create another file."
            );
    }

    private HostedFile Existing(Id<HostedFile> id) => fileIndex.Find(id) ?? throw FleetException.NotFound("file", id);
}
