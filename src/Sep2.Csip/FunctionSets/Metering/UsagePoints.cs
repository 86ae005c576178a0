namespace Sep2.Csip;

/// <summary>The mirrors again, as the UsagePoint tree, with the numbers as they were sent.</summary>
internal sealed class UsagePoints(DeviceIndex deviceIndex, IFleetStore store) : MeterItems(deviceIndex)
{
    public override ValueTask<Resource> ShowAsync(Place<Meter> at)
    {
        var mirror = Mirror.Of(at.Subject).Definition();
        return new(
            new UsagePoint
            {
                MRID = mirror.MRID,
                Description = mirror.Description,
                Version = mirror.Version,
                RoleFlags = mirror.RoleFlags,
                ServiceCategoryKind = mirror.ServiceCategoryKind,
                Status = mirror.Status,
                DeviceLFDI = mirror.DeviceLFDI,
            }
        );
    }

    public async ValueTask<object?> ShowCurrentAsync(Place<Register> at) =>
        await store.FindDocumentAsync(at.Subject.Meter.Device, at.Subject.Current) is { } document
            ? CurrentReading.Decode(document)
            : null;
}

internal sealed class MeterReadings : IItems<Meter, Register>
{
    public static ReadingType ShowType(Place<Register> at) =>
        Mirror
            .Of(at.Subject.Meter)
            .Definition()
            .MirrorMeterReading.Find(reading => Mrids.Canonical(reading.MRID) == at.Subject.Mrid)!
            .ReadingType!;

    public ValueTask<Slice<Register>> ListAsync(Place<Meter> list, Page page) =>
        new(page.Of(Mirror.Of(list.Subject).Registers));

    public ValueTask<Register?> FindAsync(Place<Meter> list, ReadOnlyMemory<char> name) =>
        new(Mirror.Of(list.Subject).Registers.FirstOrDefault(register => name.Span.SequenceEqual(register.Name)));

    public string NameOf(Register item) => item.Name;

    public ValueTask<Resource> ShowAsync(Place<Register> at) =>
        new(
            new MeterReading
            {
                MRID = at.Subject.Definition.MRID,
                Description = at.Subject.Definition.Description,
                Version = at.Subject.Definition.Version,
            }
        );
}
