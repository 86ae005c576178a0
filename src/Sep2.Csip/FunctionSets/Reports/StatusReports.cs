namespace Sep2.Csip;

/// <summary>What DERStatus and DERAvailability mean.</summary>
internal static class StatusReports
{
    public static ReportedFacts.Status FactsOf(DERStatus report, ReportValues values)
    {
        // A device with a generator and a store reports each; it is connected if either is.
        var bitmaps = new[] { report.GenConnectStatus?.Value, report.StorConnectStatus?.Value }
            .OfType<byte[]>()
            .ToList();
        var codes = new[] { report.GenConnectStatus2013?.Value, report.StorConnectStatus2013?.Value }
            .OfType<byte>()
            .Where(code => code != 0)
            .ToList();
        bool? AnyHas(int bit) => bitmaps.Count == 0 ? null : bitmaps.Exists(bitmap => bitmap.HasBit(bit));
        return new(WireValues.TimeOf(report.ReadingTime, "readingTime"))
        {
            Connected = report.ConnectStatus?.Value.HasBit(0)
                ?? AnyHas(0)
                ?? (codes.Count == 0 ? null : codes.Exists(ReportCodes.IsConnectedIn2013)),
            Operating = ReportCodes.OffOrOn(report.OperationalModeStatus?.Value) ?? AnyHas(2),
            Fault = AnyHas(4),
            SocPct = values.Percent("stateOfChargeStatus", report.StateOfChargeStatus?.Value),
        };
    }

    public static WholeReport.Status Of(DERStatus report, ReportValues values)
    {
        DateTimeOffset? Since(string element, long? time) => values.Time($"{element}/dateTime", time);

        WholeReport.StatusCode? Code(string element, long? time, string? name) =>
            name is null ? null : new(name, Since(element, time));

        WholeReport.StatusFlags? Connection(string element, ConnectStatusType? bits, ConnectStatus2013? code) =>
            (bits, code) switch
            {
                (not null, _) => new(ReportCodes.Connection(bits.Value), Since(element, bits.DateTime)),
                (_, not null) => new(ReportCodes.ConnectionIn2013(code.Value), Since(element, code.DateTime))
                {
                    Code = code.Value,
                },
                _ => null,
            };

        var inverter = report.InverterStatus;
        var operation = report.OperationalModeStatus;
        var control = report.LocalControlModeStatus;
        var storage = report.StorageModeStatus;
        return new(FactsOf(report, values))
        {
            SocSince = Since("stateOfChargeStatus", report.StateOfChargeStatus?.DateTime),
            Connect = report.ConnectStatus is { } connect
                ? new(ReportCodes.ConnectionIn2023(connect.Value), Since("connectStatus", connect.DateTime))
                : null,
            GenConnect = Connection("genConnectStatus", report.GenConnectStatus, report.GenConnectStatus2013),
            StorConnect = Connection("storConnectStatus", report.StorConnectStatus, report.StorConnectStatus2013),
            Inverter = Code("inverterStatus", inverter?.DateTime, ReportCodes.Inverter(inverter?.Value)),
            OperationalMode = Code(
                "operationalModeStatus",
                operation?.DateTime,
                ReportCodes.OperationalMode(operation?.Value)
            ),
            LocalControlMode = Code(
                "localControlModeStatus",
                control?.DateTime,
                ReportCodes.LocalControlMode(control?.Value)
            ),
            StorageMode = Code("storageModeStatus", storage?.DateTime, ReportCodes.StorageMode(storage?.Value)),
            Manufacturer = Code(
                "manufacturerStatus",
                report.ManufacturerStatus?.DateTime,
                report.ManufacturerStatus?.Value
            ),
            Alarms = report.AlarmStatus is { } alarms ? ReportCodes.Alarms(alarms) : null,
            Impossible = values.Impossible,
        };
    }

    public static ReportedFacts.Availability FactsOf(DERAvailability report, ReportValues values)
    {
        values.RequireMultipliers("statWAvail", "statVarAvail");
        return new(WireValues.TimeOf(report.ReadingTime, "readingTime"))
        {
            AvailableW = values.Amount("statWAvail"),
            AvailableVar = values.Amount("statVarAvail"),
            ReservePct = values.Percent("reservePercent", report.ReservePercent),
            ReserveChargePct = values.Percent("reserveChargePercent", report.ReserveChargePercent),
            DischargeSeconds = report.AvailabilityDuration,
            ChargeSeconds = report.MaxChargeDuration,
        };
    }

    public static WholeReport.Availability Of(DERAvailability report, ReportValues values) =>
        new(FactsOf(report, values))
        {
            AvailableAbsorbW = values.Amount("statWAbsorbAvail"),
            AvailableAbsorbVar = values.Amount("statVarAbsorbAvail"),
            Impossible = values.Impossible,
        };
}
