using System.IO.Pipelines;
using Sep2.SunSpec;

namespace Sep2.Links;

internal sealed class SunSpecDriver(CurveIndex curveIndex, TimeProvider clock) : ILinkDriver
{
    public LinkProtocol Protocol { get; } = LinkProtocol.Of<SunSpecSettings>();

    public void Check(DeviceLink link)
    {
        var settings = link.SettingsAs<SunSpecSettings>();

        // The older models hold their timers in 16 bits.
        if (settings.RevertSeconds is < 10 or > 43_200)
        {
            throw FleetException.Invalid("link.revertSeconds", "It is from 10 to 43200.");
        }

        if (settings is { Rtu: true } and ({ Unit: 0 } or { MeterUnit: 0 }))
        {
            throw FleetException.Invalid(
                settings.Unit == 0 ? "link.unit" : "link.meterUnit",
                "On a serial line, unit 0 addresses every device at once."
            );
        }

        if (MapOf(settings) is not null && settings is { MeterIndex: not null, MeterUnit: null })
        {
            throw FleetException.Invalid(
                "link.meterIndex",
                "A register map has no chain of meters. Give link.meterUnit too."
            );
        }
    }

    public bool Clash(DeviceLink one, DeviceLink other) =>
        (one.SettingsAs<SunSpecSettings>().Unit ?? 1) == (other.SettingsAs<SunSpecSettings>().Unit ?? 1);

    public IFrameDecoder NewFrameDecoder(bool sent) => new ModbusFrameDecoder(sent);

    public IFrameDecoder NewFrameDecoder(DeviceLink link, bool sent) =>
        IsRtu(link) ? new RtuFrameDecoder(sent) : NewFrameDecoder(sent);

    public bool IsRefusal(Exception failure) => failure is ModbusException { Fault: not ModbusFault.Closed };

    public bool RunsOneModeAtATime => true;

    public string? WhyNot(DeviceEntry entry, ModeSetting setting)
    {
        var capability = entry.Report(ReportTopic.Capability)?.Facts as ReportedFacts.Abilities;
        var settings = entry.Report(ReportTopic.Settings)?.Facts as ReportedFacts.Abilities;
        return SunSpecCapability.WhyNot(setting, capability, settings?.Ratings ?? entry.PercentBases(), key =>
            curveIndex.Find(key)
        );
    }

    public Task<ILinkSession> OpenAsync(
        IDuplexPipe pipe,
        IReadOnlyList<LinkedDevice> devices,
        CancellationToken cancel
    ) =>
        Task.FromResult<ILinkSession>(
            new Session(new(pipe, clock) { Rtu = IsRtu(devices[0].Link) }, devices.Count, curveIndex, clock)
        );

    private static bool IsRtu(DeviceLink link) => link.SettingsAs<SunSpecSettings>().Rtu == true;

    private static RegisterMap? MapOf(SunSpecSettings settings)
    {
        try
        {
            return settings.Map is { } map ? RegisterMap.Parse(map.Json) : null;
        }
        catch (InvalidDataException cause)
        {
            throw FleetException.Invalid("link.map", cause.Message);
        }
    }

    private sealed class Session(ModbusClient client, int deviceCount, CurveIndex curveIndex, TimeProvider clock)
        : ILinkSession
    {
        private readonly HashSet<LinkedDevice> _silent = [];

        // A Modbus server never speaks first, so a lost connection shows at the next request.
        public Task RunAsync(CancellationToken cancel) => Task.Delay(Timeout.Infinite, cancel);

        public async Task<IDeviceSession> AttachAsync(LinkedDevice device, CancellationToken cancel)
        {
            var settings = device.Link.SettingsAs<SunSpecSettings>();
            var options = new SunSpecOptions
            {
                MeterUnit = settings.MeterUnit,
                MeterIndex = settings.MeterIndex,
                MeterPositiveIsExport = settings.MeterPositiveIsExport,
                PositivePowerFactorIsOverExcited = settings.PositivePfIsOverExcited == true,
            };
            using var reservation = client.Reserve(settings.Unit ?? 1);
            try
            {
                IDerDevice found = MapOf(settings) is { } map
                    ? new MappedDevice(client, settings.Unit ?? 1, map, options)
                    : await SunSpecDevice.DiscoverAsync(client, settings.Unit ?? 1, options, cancel);
                var attached = await SunSpecUnit.AttachAsync(device, found, curveIndex, clock, cancel);
                AreAllSilent(device, isSilent: false);
                return attached;
            }
            catch (ModbusException failure) when (AreAllSilent(device, failure.Fault == ModbusFault.Timeout))
            {
                // Some servers that have hung recover only on a new connection.
                throw new IOException(failure.Message, failure);
            }
        }

        public ValueTask DisposeAsync() => client.DisposeAsync();

        private bool AreAllSilent(LinkedDevice device, bool isSilent)
        {
            lock (_silent)
            {
                if (isSilent)
                {
                    _silent.Add(device);
                }
                else
                {
                    _silent.Remove(device);
                }

                return _silent.Count == deviceCount;
            }
        }
    }
}
