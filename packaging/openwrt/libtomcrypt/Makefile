# The archive that babeld-centrality takes its two hash functions from. OpenWrt's feeds lack it.
include $(TOPDIR)/rules.mk

PKG_NAME:=libtomcrypt
PKG_VERSION:=1.18.2
PKG_RELEASE:=1
PKG_LICENSE:=Unlicense
PKG_SOURCE:=crypt-$(PKG_VERSION).tar.xz
PKG_SOURCE_URL:=https://github.com/libtom/libtomcrypt/releases/download/v$(PKG_VERSION)
PKG_HASH:=96ad4c3b8336050993c5bc2cf6c057484f2b0f9f763448151567fbab5e767b84

include $(INCLUDE_DIR)/package.mk

TARGET_CFLAGS+=$(FPIC) -ffunction-sections -fdata-sections

define Package/libtomcrypt
  SECTION:=libs
  CATEGORY:=Libraries
  TITLE:=Cryptographic toolkit
  BUILDONLY:=1
endef

define Build/InstallDev
	$(INSTALL_DIR) $(1)/usr/include $(1)/usr/lib
	$(CP) $(PKG_BUILD_DIR)/src/headers/*.h $(1)/usr/include
	$(CP) $(PKG_BUILD_DIR)/libtomcrypt.a $(1)/usr/lib
endef

$(eval $(call BuildPackage,libtomcrypt))
