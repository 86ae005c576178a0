using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

/// <summary>
/// A device's Configuration, and the additions of 2023. Each is always served, but linked only under
/// <see cref="CsipOptions.OptionalResources"/> or once it has content.
/// </summary>
internal sealed class DetailFunctionSet(
    Configurations configurations,
    Aggregations aggregations,
    ProxiedDevices proxiedDevices,
    DerComponents components,
    CurrentDerControls currentControls
) : IFunctionSet
{
    public static void AddServices(IServiceCollection services) =>
        services
            .AddSingleton<Configurations>()
            .AddSingleton<Aggregations>()
            .AddSingleton<ProxiedDevices>()
            .AddSingleton<DerComponents>()
            .AddSingleton<CurrentDerControls>()
            .AddSingleton<IEventOwner, DefaultResponses>();

    /// <summary>The condition for the additions of 2023.</summary>
    public static bool Is2023(Place at) => EndDevices.IsEnabled(at) && at.Call.Edition == Edition.Sep2023;

    public void Declare(Node<Caller> root)
    {
        var device = EndDeviceFunctionSet.DeviceNode(root);
        var der = device.Descendant<DeviceEntry>("der/*");
        configurations.Declare(device);
        aggregations.Declare(device);
        proxiedDevices.Declare(root, device);
        components.Declare(der);
        currentControls.Declare(der);
    }
}
