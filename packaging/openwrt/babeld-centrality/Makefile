# Stands in for OpenWrt's babeld package. It builds the checkout that holds it.
# See docs/reference/install.md.
include $(TOPDIR)/rules.mk

CHECKOUT:=$(realpath $(dir $(realpath Makefile))../../..)

PKG_NAME:=babeld-centrality
PKG_VERSION:=0.1.0
PKG_RELEASE:=1
PKG_LICENSE:=MIT
PKG_BUILD_DEPENDS:=libev libmnl libtomcrypt nlohmannjson ubus

include $(INCLUDE_DIR)/package.mk
include $(INCLUDE_DIR)/cmake.mk

CMAKE_OPTIONS+=-DBABEL_DAEMON_ONLY=ON -DBABEL_SELF_CONTAINED=ON -DBABEL_UBUS=ON

define Package/babeld-centrality
  SECTION:=net
  CATEGORY:=Network
  SUBMENU:=Routing and Redirection
  TITLE:=Babel routing daemon with load centrality
  DEPENDS:=@IPV6 +libubox +libubus
  PROVIDES:=babeld
  CONFLICTS:=babeld
endef

define Package/babeld-centrality/conffiles
/etc/babeld.conf
/etc/config/babeld
endef

define Package/babelctl
  SECTION:=net
  CATEGORY:=Network
  SUBMENU:=Routing and Redirection
  TITLE:=Shows and changes the state of babeld-centrality
  DEPENDS:=+babeld-centrality
endef

define Build/Prepare
	$(CP) $(addprefix $(CHECKOUT)/,CMakeLists.txt LICENSE babeld-centrality cmake docs examples \
		lib packaging) $(PKG_BUILD_DIR)
endef

define Package/babeld-centrality/install
	$(INSTALL_DIR) $(1)/usr/sbin $(1)/usr/libexec $(1)/etc/config $(1)/etc/init.d
	$(INSTALL_BIN) $(PKG_INSTALL_DIR)/usr/sbin/babeld-centrality $(1)/usr/sbin/babeld
	$(INSTALL_BIN) files/babeld-uci $(1)/usr/libexec
	$(INSTALL_BIN) files/babeld.init $(1)/etc/init.d/babeld
	$(INSTALL_CONF) files/babeld.config $(1)/etc/config/babeld
	$(INSTALL_CONF) /dev/null $(1)/etc/babeld.conf
endef

define Package/babelctl/install
	$(INSTALL_DIR) $(1)/usr/bin
	$(INSTALL_BIN) $(PKG_INSTALL_DIR)/usr/bin/babelctl $(1)/usr/bin
endef

$(eval $(call BuildPackage,babeld-centrality))
$(eval $(call BuildPackage,babelctl))
