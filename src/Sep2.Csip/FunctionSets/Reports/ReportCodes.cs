namespace Sep2.Csip;

/// <summary>The names of the codes and bits in a DER's reports. One without a name is given as its number.</summary>
internal static class ReportCodes
{
    private static readonly string[] Generators =
    [
        "unknown",
        "mixed",
        "reciprocatingEngine",
        "fuelCell",
        "photovoltaic",
        "combinedHeatAndPower",
        "otherGeneration",
    ];

    private static readonly string[] InverterStates =
    [
        "notApplicable",
        "off",
        "sleeping",
        "starting",
        "tracking",
        "derating",
        "shuttingDown",
        "fault",
        "standby",
        "test",
        "asManufacturerStatus",
    ];

    public static string DerType(byte code, Edition edition) =>
        (code, edition.IsBefore2018()) switch
        {
            (80, _) => "storage",
            (81, false) => "electricVehicle",
            (82, false) => "evse",
            (81, true) => "electricVehicleOrEvse",
            (82, true) or (83, false) => "photovoltaicWithStorage",
            _ => Name(code, Generators)!,
        };

    public static string? NormalCategory(byte? code) => Name(code, ["unspecified", "A", "B"]);

    public static string? AbnormalCategory(byte? code) => Name(code, ["unspecified", "I", "II", "III"]);

    public static string? Inverter(byte? code) => Name(code, InverterStates);

    public static string? OperationalMode(byte? code) => Name(code, ["unknown", "off", "operational", "test"]);

    public static string? LocalControlMode(byte? code) => Name(code, ["local", "remote"]);

    public static string? StorageMode(byte? code) => Name(code, ["charging", "discharging", "holding"]);

    public static List<string> Connection(byte[] bitmap) =>
        Names(bitmap, ["connected", "available", "operating", "test", "fault"]);

    public static List<string> ConnectionIn2023(byte[] bitmap) => Names(bitmap, ["connected", "energized"]);

    public static List<string> ConnectionIn2013(byte code) => IsConnectedIn2013(code) ? ["connected"] : [];

    public static bool IsConnectedIn2013(byte code) => code is >= 3 and <= 5;

    public static List<string> Alarms(byte[] bitmap) => Names(bitmap, DerAlarms.Names);

    public static bool? OffOrOn(byte? code) =>
        code switch
        {
            1 => false,
            2 => true,
            _ => null,
        };

    private static string? Name(byte? code, string[] names) =>
        code is { } known ? names.ElementAtOrDefault(known) ?? $"{known}" : null;

    private static List<string> Names(byte[] bitmap, IReadOnlyList<string> names) =>
        [
            .. Enumerable
                .Range(0, bitmap.Length * 8)
                .Where(bit => bitmap.HasBit(bit))
                .Select(bit => names.ElementAtOrDefault(bit) ?? $"bit{bit}"),
        ];
}
