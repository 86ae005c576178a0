namespace Sep2.Csip;

/// <summary>A device's FileList.</summary>
internal sealed class OfferedFiles(FileIndex fileIndex, ProgramIndex programIndex) : IItems<DeviceEntry, HostedFile>
{
    public const string ContentSegment = "content";

    public bool HasAny(Place at) => Of(at.Device!).Any();

    public ValueTask<Slice<HostedFile>> ListAsync(Place<DeviceEntry> list, Page page) =>
        new(
            page.Of([
                .. Of(list.Subject)
                    .OrderBy(file => file.MfId)
                    .ThenBy(file => file.MfModel, StringComparer.Ordinal)
                    .ThenByDescending(file => file.MfVer, StringComparer.Ordinal)
                    .ThenBy(file => file.Key),
            ])
        );

    public ValueTask<HostedFile?> FindAsync(Place<DeviceEntry> list, ReadOnlyMemory<char> name) =>
        new(Key.TryParse(name.Span, out var key) ? Of(list.Subject).FirstOrDefault(file => file.Key == key) : null);

    public string NameOf(HostedFile item) => item.Key.ToString();

    public ValueTask<Resource> ShowAsync(Place<HostedFile> at) =>
        new(
            new SepFile
            {
                ActivateTime = at.Subject.ActivateTime?.ToUnixTimeSeconds(),
                FileURI = $"{at.Href}/{ContentSegment}",
                MfHwVer = at.Subject.MfHwVer,
                MfID = at.Subject.MfId,
                MfModel = at.Subject.MfModel,
                MfVer = at.Subject.MfVer,
                Size = (uint)at.Subject.Content!.Size,
                Type = [0, (byte)at.Subject.Kind],
            }
        );

    private IEnumerable<HostedFile> Of(DeviceEntry device) =>
        fileIndex.Count == 0
            ? []
            : fileIndex.OfferedTo(
                device.Key,
                programIndex.Of(device).Current.Select(program => program.Group).OfType<Group>()
            );
}
