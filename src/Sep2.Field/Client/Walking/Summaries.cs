using Sep2.Fleet;
using Sep2.Pki;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>What matters about a resource, in one line that is safe to print.</summary>
internal static class Summaries
{
    public const int MaxLength = 1000;

    private static readonly string[] Statuses =
    [
        "scheduled",
        "active",
        "cancelled",
        "cancelled",
        "superseded",
        "completed",
    ];

    public static string? Of(object resource)
    {
        object? Member(string name) => resource.GetType().GetProperty(name)?.GetValue(resource);
        string?[] parts =
        [
            Member(nameof(DERProgram.Description)) is string { Length: > 0 } description ? $"'{description}'" : null,
            Sep2Http.LengthOf(resource) is { } all ? OfList(all, Member(nameof(ResourceList.Results)) as uint?) : null,
            Facts(resource),
            Member(nameof(DeviceCapability.PollRate)) is uint poll ? $"poll every {poll} s" : null,
            Member(nameof(EndDevice.PostRate)) is uint post ? $"post every {post} s" : null,
        ];
        return string.Join(", ", parts.OfType<string>()) is { Length: > 0 } line
            ? PeerText.Printable(line, MaxLength)
            : null;
    }

    public static string OfList(uint all, uint? shown) =>
        all switch
        {
            _ when shown < all => $"{shown} of {all} items",
            1 => "1 item",
            _ => $"{all} items",
        };

    private static string Timing(Event listed) =>
        $"{Statuses.ElementAtOrDefault(listed.EventStatus.CurrentStatus) ?? $"status {listed.EventStatus.CurrentStatus}"}, "
        + $"{Wire.TimeOf(listed.Interval.Start).Rfc3339()} for {listed.Interval.Duration} s";

    private static string? Facts(object resource)
    {
        try
        {
            return resource switch
            {
                Time time => $"{Wire.TimeOf(time.CurrentTime).Rfc3339()}, quality {time.Quality}",
                EndDevice device =>
                    $"SFDI {device.SFDI:D12}{(device.LFDI is { } lfdi ? $", LFDI {Convert.ToHexString(lfdi)}" : "")}{(device.Enabled == false ? ", disabled" : "")}",
                Registration registration => $"since {Wire.TimeOf(registration.DateTimeRegistered).Rfc3339()}",
                ConnectionPoint point => point.ConnectionPointId,
                DeviceInformation device =>
                    $"model {device.MfModel}, serial number {device.MfSerNum}, software {device.SwVer}",
                DERProgram program => $"primacy {program.Primacy}",
                DefaultDERControl control => $"{ModeReader.Read(control.DERControlBase)}",
                DERControl control => $"{Timing(control)}: {ModeReader.Read(control.DERControlBase)}",
                DemandResponseProgram program => $"primacy {program.Primacy}",
                EndDeviceControl control =>
                    $"{Timing(control)}, categories {Convert.ToHexString(control.DeviceCategory)}",
                MessagingProgram program => $"locale {program.Locale}",
                TextMessage message => $"{Timing(message)}: {message.Text}",
                FlowReservationResponse grant =>
                    $"{Timing(grant)}: charge {Wire.Scaled(grant.EnergyAvailable.Value, grant.EnergyAvailable.Multiplier)} Wh "
                        + $"at {Wire.Scaled(grant.PowerAvailable.Value, grant.PowerAvailable.Multiplier)} W",
                DERCurve curve => string.Join(
                    " ",
                    curve.CurveData.Select(point =>
                        $"({Wire.Scaled(point.Xvalue, curve.XMultiplier)}, {Wire.Scaled(point.Yvalue, curve.YMultiplier)})"
                    )
                ),
                DERCapability capability => $"{Wire.Scaled(capability.RtgMaxW.Value, capability.RtgMaxW.Multiplier)} W",
                DERSettings settings => $"{Wire.Scaled(settings.SetMaxW.Value, settings.SetMaxW.Multiplier)} W",
                ReadingType type => $"uom {type.Uom}, times 10^{type.PowerOfTenMultiplier ?? 0}",
                Schema.Reading reading =>
                    $"{reading.Value}{(reading.TimePeriod is { } period ? $" at {Wire.TimeOf(period.Start).Rfc3339()}" : "")}",
                TimeTariffInterval tariff =>
                    $"tier {tariff.TouTier}, {Wire.TimeOf(tariff.Interval.Start).Rfc3339()} for {tariff.Interval.Duration} s",
                ConsumptionTariffInterval block =>
                    $"block {block.ConsumptionBlock} from {block.StartValue}, price {block.Price}",
                Response response => $"status {response.Status} for {Convert.ToHexString(response.Subject)}",
                LogEvent logged => $"code {logged.LogEventCode} at {Wire.TimeOf(logged.CreatedDateTime).Rfc3339()}",
                Schema.Subscription subscription =>
                    $"{subscription.SubscribedResource} to {subscription.NotificationURI}",
                AbstractDevice device => $"sFDI {device.SFDI}",
                AggregatedDevice device => $"sFDI {device.SFDI}",
                Configuration device => $"named {device.UserDeviceName}, locale {device.CurrentLocale}",
                SepFile file => $"{file.MfModel} {file.MfVer}, {file.Size} bytes at {file.FileURI}",
                FileStatus file => $"status {file.Status}, {file.LoadPercent} % loaded",
                _ => null,
            };
        }
        catch (InvalidDataException e)
        {
            return $"invalid: {e.Message}";
        }
    }
}
