namespace Sep2.Csip;

/// <summary>The mirrors again, as the UsagePoint tree, with the numbers as they were sent.</summary>
internal sealed class UsagePoints(DeviceIndex deviceIndex, IFleetStore store) : MeterItems(deviceIndex)
{
    public override ValueTask<Resource> ShowAsync(Place<Meter> at)
    {
        var mirror = Mirror.DefinitionOf(at.Subject);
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

    public async ValueTask<object?> ShowCurrentAsync(Place<Register> at)
    {
        var (register, device) = (at.Subject, at.Subject.Meter.Device);
        var own = await store.FindDocumentAsync(device, register.Current);
        var all = await store.FindDocumentAsync(device, MirrorCurrents.DocumentOf(register.Meter));
        var isOfAll =
            all is not null
            && (own is null || (all.AsOf, all.Changed.Time).CompareTo((own.AsOf, own.Changed.Time)) > 0);
        return (isOfAll ? MirrorCurrents.Find(all!, register) : null)
            ?? (own is null ? null : CurrentReading.Decode(own));
    }
}

internal sealed class MeterReadings : IItems<Meter, Register>
{
    public static ReadingType ShowType(Place<Register> at) =>
        Mirror
            .DefinitionOf(at.Subject.Meter)
            .MirrorMeterReading.Find(reading => Mrids.NumberOf(reading.MRID) == at.Subject.Mrid)!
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
                MRID = at.Subject.MridAsSent,
                Description = at.Subject.Kind.Description,
                Version = at.Subject.Kind.Version,
            }
        );
}
