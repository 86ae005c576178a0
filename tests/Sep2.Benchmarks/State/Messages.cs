using System.Text.Unicode;

namespace Sep2.Benchmarks.State;

/// <summary>What the sites send. The messages of each period are written straight into the request, and return their length.</summary>
internal static class Messages
{
    private const string Sep = "xmlns=\"urn:ieee:std:2030.5:ns\"";
    private const string CsipAus = "xmlns:csipaus=\"https://csipaus.org/ns\"";
    private const string Modes = "00500088";

    public static string Capability =>
        $"<DERCapability {Sep} {CsipAus}><modesSupported>{Modes}</modesSupported>{Rating("rtgMaxVA")}{Rating("rtgMaxW")}"
        + "<type>4</type><csipaus:doeModesSupported>0F</csipaus:doeModesSupported></DERCapability>";

    public static string Settings =>
        $"<DERSettings {Sep} {CsipAus}><modesEnabled>{Modes}</modesEnabled><setGradW>0</setGradW>{Rating("setMaxVA")}{Rating("setMaxW")}"
        + $"<updatedTime>{(long)UnixTime.Now}</updatedTime><csipaus:doeModesEnabled>0F</csipaus:doeModesEnabled></DERSettings>";

    public static string EndDevice(Site site) =>
        $"<EndDevice {Sep}><lFDI>{site.Lfdi}</lFDI><sFDI>{site.Sfdi}</sFDI><changedTime>{(long)UnixTime.Now}</changedTime><enabled>true</enabled></EndDevice>";

    public static string Subscription(string resource, string destination) =>
        $"<Subscription {Sep}><subscribedResource>{resource}</subscribedResource><encoding>0</encoding><level>+S1</level>"
        + $"<limit>{ControlLists.LongestPage}</limit><notificationURI>{destination}</notificationURI></Subscription>";

    public static string MirrorUsagePoint(Site site, Mirror mirror, int seconds)
    {
        var registers = MirrorSeries.All.Select(
            (series, index) =>
                $"<MirrorMeterReading><mRID>{MridOf(site, mirror, index):X32}</mRID><description>{mirror} {series.Quantity} {series.Phase}</description>"
                + $"<ReadingType><accumulationBehaviour>{(series.Uom == MirrorSeries.WattHours ? 4 : 12)}</accumulationBehaviour><commodity>1</commodity>"
                + $"<dataQualifier>2</dataQualifier><flowDirection>19</flowDirection><intervalLength>{seconds}</intervalLength>"
                + $"<kind>{(series.Uom == MirrorSeries.WattHours ? 12 : 37)}</kind><phase>{series.PhaseCode}</phase>"
                + $"<powerOfTenMultiplier>{series.Multiplier}</powerOfTenMultiplier><uom>{series.Uom}</uom></ReadingType></MirrorMeterReading>"
        );
        return $"<MirrorUsagePoint {Sep}><mRID>{MridOf(site, mirror, byte.MaxValue):X32}</mRID><description>{mirror} Measurement</description>"
            + $"<roleFlags>{(mirror == Mirror.Site ? "03" : "49")}</roleFlags><serviceCategoryKind>0</serviceCategoryKind><status>1</status>"
            + $"<deviceLFDI>{site.Lfdi}</deviceLFDI>{string.Concat(registers)}</MirrorUsagePoint>";
    }

    public static int WriteReadings(Span<byte> body, Site site, Mirror mirror, long interval, Workload workload)
    {
        var powerW = site.Meter.PowerW(mirror, interval);
        var count = MirrorSeries.All.Length;
        Utf8.TryWrite(body, $"<MirrorMeterReadingList {Sep} all=\"{count}\" results=\"{count}\">", out var length);
        for (var index = 0; index < count; index++)
        {
            var value = site.Meter.ValueOf(MirrorSeries.All[index], interval, powerW);
            Utf8.TryWrite(
                body[length..],
                $"<MirrorMeterReading><mRID>{MridOf(site, mirror, index):X32}</mRID><Reading><timePeriod><duration>{workload.PeriodSeconds}</duration><start>{workload.StartOf(interval)}</start></timePeriod><value>{value}</value></Reading></MirrorMeterReading>",
                out var written
            );
            length += written;
        }

        var end = "</MirrorMeterReadingList>"u8;
        end.CopyTo(body[length..]);
        return length + end.Length;
    }

    /// <summary>Only its times change from one period to the next.</summary>
    public static int WriteStatus(Span<byte> body, long now)
    {
        Utf8.TryWrite(
            body,
            $"<DERStatus {Sep}><genConnectStatus><dateTime>{now}</dateTime><value>07</value></genConnectStatus><operationalModeStatus><dateTime>{now}</dateTime><value>2</value></operationalModeStatus><readingTime>{now}</readingTime></DERStatus>",
            out var length
        );
        return length;
    }

    public static int WriteResponse(Span<byte> body, Site site, DueResponse response)
    {
        Utf8.TryWrite(
            body,
            $"<DERControlResponse {Sep}><createdDateTime>{response.Time}</createdDateTime><endDeviceLFDI>{site.Lfdi}</endDeviceLFDI><status>{(int)response.Status}</status><subject>{response.Subject:X32}</subject></DERControlResponse>",
            out var length
        );
        return length;
    }

    private static string Rating(string name) =>
        $"<{name}><multiplier>0</multiplier><value>{Workload.RatingW}</value></{name}>";

    private static UInt128 MridOf(Site site, Mirror mirror, int series) =>
        new((0x5EUL << 56) | (uint)site.Number, ((ulong)mirror << 40) | ((ulong)series << 32) | 0xBEEF);
}
