using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

/// <summary>What a device says about itself and its DER.</summary>
internal sealed class ReportFunctionSet(Reports reports, PollRates rates, CsipOptions options) : IFunctionSet
{
    public static void AddServices(IServiceCollection services) =>
        services.AddSingleton<Reports>().AddSingleton<ClientParts>().AddSingleton<IReportReader, ReportReader>();

    public void Declare(Node<Caller> root)
    {
        var device = EndDeviceFunctionSet.DeviceNode(root);
        reports.Declare(device, ReportKind.Information, "di").When(EndDevices.IsEnabled);
        reports.Declare(device, ReportKind.DeviceStatus, "dstat").When(EndDevices.IsEnabled);
        reports.Declare(device, ReportKind.PowerStatus, "ps").When(EndDevices.IsEnabled);
        reports
            .Declare(device, ConnectionPoints.KindFor(options), "cp")
            .WithLocation()
            .When(at => EndDevices.IsEnabledDer(at) && SepXml.Supports(at.Call.Edition, typeof(ConnectionPoint)));

        var (ders, der) = device.List("der", typeof(DER), new OneItem<DeviceEntry>("1", () => new DER()));
        ders.Polled(rates.Of(PolledResource.DerList)).When(EndDevices.IsEnabledDer);
        reports.Declare(der, ReportKind.Capability, "dercap");
        reports.Declare(der, ReportKind.Settings, "derg");
        reports.Declare(der, ReportKind.Status, "ders");
        reports.Declare(der, ReportKind.Availability, "dera");
    }
}
