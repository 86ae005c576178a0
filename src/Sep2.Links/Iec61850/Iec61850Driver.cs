using System.IO.Pipelines;
using Sep2.Iec61850;

namespace Sep2.Links;

internal sealed class Iec61850Driver(TimeProvider clock) : ILinkDriver
{
    public LinkProtocol Protocol { get; } = LinkProtocol.Of<Iec61850Settings>();

    public static PlantClientOptions PlantOptionsOf(Iec61850Settings settings)
    {
        (ScheduleKind Kind, string Field, LinkScheduleGroup? Given)[] groups =
        [
            (ScheduleKind.SetPoint, "setPoints", settings.SetPoints),
            (ScheduleKind.Limit, "limits", settings.Limits),
            (ScheduleKind.LoadLimit, "loadLimits", settings.LoadLimits),
            (ScheduleKind.OnOff, "onOff", settings.OnOff),
        ];
        return new()
        {
            LogicalDevice = settings.LogicalDevice,
            Mmxu = settings.Mmxu,
            CalendarZone = settings.Zone(),
            Groups = groups
                .Where(group => group.Given is not null)
                .ToDictionary(group => group.Kind, group => OptionsOf(group.Field, group.Given!)),
        };
    }

    public void Check(DeviceLink link)
    {
        var settings = link.SettingsAs<Iec61850Settings>();

        // Both throw at a setting that is wrong.
        PlantOptionsOf(settings);
        ClientOptionsOf(settings);
        if (settings is { Limits: { } limits, LoadLimits: { } loadLimits } && ShareSchedules(limits, loadLimits))
        {
            throw FleetException.Invalid(
                "link.loadLimits",
                "It names the same schedules as link.limits. Leave link.limits out if they limit consumption."
            );
        }
    }

    // Without a name, a link takes whichever logical device is a plant.
    public bool Clash(DeviceLink one, DeviceLink other)
    {
        var name = one.SettingsAs<Iec61850Settings>().LogicalDevice;
        var otherName = other.SettingsAs<Iec61850Settings>().LogicalDevice;
        return name is null || otherName is null || name == otherName;
    }

    public IFrameDecoder NewFrameDecoder(bool sent) => new MmsFrameDecoder();

    public bool IsRefusal(Exception failure) => failure is RefusedException;

    public string? WhyNot(DeviceEntry entry, ModeSetting setting)
    {
        if (!ScheduleWriter.AllModes.Concat(SettingWriter.AllModes).Contains(setting.Mode))
        {
            return $"An IEC 61850 link carries no {setting.Mode}.";
        }

        // The capability is what the link has found in the device's model.
        if (!entry.Facts.Lists(setting.Mode))
        {
            return $"The device has no schedule or setting for {setting.Mode}.";
        }

        var bases = entry.PercentBases();
        if (setting.Mode == Mode.MaxLimPctWAbsorb && setting.Absolute(bases) is null)
        {
            return $"{setting.Mode} is a share of ratings.maxChargeW or ratings.maxW, and it has neither.";
        }

        return setting.WhyNoWatts(bases);
    }

    public async Task<ILinkSession> OpenAsync(
        IDuplexPipe pipe,
        IReadOnlyList<LinkedDevice> devices,
        CancellationToken cancel
    )
    {
        void Audit(Transfer transfer) =>
            (
                devices.FirstOrDefault(device =>
                    transfer.Item.StartsWith(
                        $"{device.Link.SettingsAs<Iec61850Settings>().LogicalDevice}/",
                        StringComparison.Ordinal
                    )
                ) ?? devices[0]
            ).Audit(
                transfer.IsRoutine ? "link.summary" : "link.transfer",
                transfer.Describe("the server", devices[0].Link.Place())
            );
        return new Session(
            await IedClient.ConnectAsync(
                pipe,
                ClientOptionsOf(devices[0].Link.SettingsAs<Iec61850Settings>()) with
                {
                    Audit = Audit,
                },
                clock,
                cancel
            ),
            clock
        );
    }

    private static bool ShareSchedules(LinkScheduleGroup one, LinkScheduleGroup other)
    {
        if (one.Schedules is { } nodes && other.Schedules is { } otherNodes)
        {
            return nodes.Intersect(otherNodes).Any();
        }

        return one.Prefix is not null && one.Prefix == other.Prefix;
    }

    private static ScheduleGroupOptions OptionsOf(string field, LinkScheduleGroup given)
    {
        if (given.Scale <= 0)
        {
            throw FleetException.Invalid(
                $"link.{field}.scale",
                $"A scale is above 0. To turn the sign, set link.{SignSettingOf(given)}."
            );
        }

        if (given.Schedules is [])
        {
            throw FleetException.Invalid(
                $"link.{field}.schedules",
                "Name at least one FSCH node, or leave the field out."
            );
        }

        return new()
        {
            Prefix = given.Prefix,
            Schedules = given.Schedules,
            Reserve = given.Reserve,
            Priority = given.Priority,
            Scale = given.Scale,
        };
    }

    private static string SignSettingOf(LinkScheduleGroup group) =>
        group is LinkLoadLimitGroup ? "loadLimits.negative" : "positiveIsConsumption";

    private static IedClientOptions ClientOptionsOf(Iec61850Settings settings)
    {
        var remote = new OsiAddress();
        void Set(string field, string? given, Func<string, OsiAddress> with)
        {
            try
            {
                remote = given is null ? remote : with(given);
            }
            catch (FormatException cause)
            {
                throw FleetException.Invalid($"link.{field}", $"{cause.Message}.");
            }
        }

        Set("tSelector", settings.TSelector, text => remote with { TSelector = text });
        Set("sSelector", settings.SSelector, text => remote with { SSelector = text });
        Set("pSelector", settings.PSelector, text => remote with { PSelector = text });
        Set("apTitle", settings.ApTitle, text => remote with { ApTitle = text });
        var options = new IedClientOptions
        {
            Remote = remote with { AeQualifier = settings.AeQualifier ?? remote.AeQualifier },
        };
        return settings.PduSize is < 256 or > 65_000
            ? throw FleetException.Invalid("link.pduSize", "It is from 256 to 65000 octets.")
            : options with
            {
                MaxPduSize = settings.PduSize ?? options.MaxPduSize,
            };
    }

    private sealed class Session(IedClient client, TimeProvider clock) : ILinkSession
    {
        private readonly Lock _lock = new();

        // The devices that attach together share one discovery. A model is large, so it is not kept beyond that.
        private Task<IedModel>? _model;
        private int _attaching;

        public async Task RunAsync(CancellationToken cancel) => throw await client.Ended.WaitAsync(cancel);

        public async Task<IDeviceSession> AttachAsync(LinkedDevice device, CancellationToken cancel)
        {
            Task<IedModel> model;
            lock (_lock)
            {
                (model, _attaching) = (_model ??= client.DiscoverAsync(cancel), _attaching + 1);
            }

            try
            {
                var attached = new Iec61850Device(
                    device,
                    await PlantClient.OpenAsync(
                        client,
                        await model,
                        PlantOptionsOf(device.Link.SettingsAs<Iec61850Settings>()),
                        cancel
                    ),
                    clock
                );
                await attached.DescribeAsync(cancel);
                return attached;
            }
            finally
            {
                lock (_lock)
                {
                    _model = --_attaching == 0 ? null : _model;
                }
            }
        }

        public ValueTask DisposeAsync() => client.DisposeAsync();
    }
}
