using Sep2.Pki;

namespace Sep2Server.Tests.Harness;

/// <summary>What clients send, written out by hand.</summary>
internal static class Documents
{
    public const int Forward = 1;
    public const int Reverse = 19;

    public static string Mirror(string mrid, Lfdi device, string readings, string roleFlags = "0049") =>
        $"""
            <MirrorUsagePoint><mRID>{mrid}</mRID><description>Meter</description><roleFlags>{roleFlags}</roleFlags><serviceCategoryKind>0</serviceCategoryKind><status>1</status><deviceLFDI>{device}</deviceLFDI>{readings}</MirrorUsagePoint>
            """;

    /// <summary>A MirrorMeterReading that only defines its type.</summary>
    public static string Register(
        string mrid,
        int uom = 38,
        int? flow = Reverse,
        int multiplier = 0,
        string more = ""
    ) => $"<MirrorMeterReading><mRID>{mrid}</mRID>{Type(uom, flow, multiplier, more)}</MirrorMeterReading>";

    public static string Type(int uom = 38, int? flow = Reverse, int multiplier = 0, string more = "") =>
        $"<ReadingType>{(flow is null ? "" : $"<flowDirection>{flow}</flowDirection>")}{more}<powerOfTenMultiplier>{multiplier}</powerOfTenMultiplier><uom>{uom}</uom></ReadingType>";

    public static string Reading(string mrid, long time, long value, string type = "") =>
        $"<MirrorMeterReading><mRID>{mrid}</mRID><Reading><timePeriod><duration>0</duration><start>{time}</start></timePeriod><value>{value}</value></Reading>{type}</MirrorMeterReading>";

    public static string EndDevice(Lfdi lfdi) =>
        $"<EndDevice><lFDI>{lfdi}</lFDI><sFDI>{lfdi.Sfdi.Value}</sFDI><changedTime>0</changedTime></EndDevice>";

    public static string Capability(string modes = "07FFFFFF", int watts = 5000, int multiplier = 1) =>
        $"<DERCapability><modesSupported>{modes}</modesSupported><rtgMaxW><multiplier>{multiplier}</multiplier><value>{watts}</value></rtgMaxW><type>80</type></DERCapability>";

    public static string Settings(long time, int watts = 4000) =>
        $"<DERSettings><setGradW>100</setGradW><setMaxW><multiplier>1</multiplier><value>{watts}</value></setMaxW><updatedTime>{time}</updatedTime></DERSettings>";

    public static string Subscription(string resource, string destination, int limit = 100, string condition = "") =>
        $"""
            <Subscription><subscribedResource>{resource}</subscribedResource>{condition}<encoding>0</encoding><level>+S1</level><limit>{limit}</limit><notificationURI>{destination}</notificationURI></Subscription>
            """;

    public static string LogEvent(long time, int code, int id = 1, int functionSet = 11) =>
        $"""
            <LogEvent><createdDateTime>{time}</createdDateTime><functionSet>{functionSet}</functionSet><logEventCode>{code}</logEventCode><logEventID>{id}</logEventID><logEventPEN>40732</logEventPEN><profileID>2</profileID></LogEvent>
            """;
}
